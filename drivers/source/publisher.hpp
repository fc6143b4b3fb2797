// Hands a bus's snapshots from its own thread to any other, and tells the observer first.
#pragma once

#include <mutex>

#include "drivers/source/snapshot.hpp"

namespace cooling::source {

class Publisher {
 public:
  template <class Settings>
  Publisher(const Settings& bus, Observer observer)
      : bus_(bus.name), port_(bus.port.text()), observer_(std::move(observer)) {}

  // These are for the bus's own thread. What it puts into the draft shows at the next `publish` or `show`.
  BusSnapshot& draft() { return draft_; }
  const BusSnapshot& draft() const { return draft_; }
  void take_over_link(const Publisher& earlier);
  void answered(Duration taken) const;
  void device_changed(std::size_t index, std::shared_ptr<const DeviceSnapshot> device, TimePoint now);
  void publish(const Fault& link_fault, TimePoint now);
  // Without a word to the observer or the log.
  void show();

  BusSnapshot snapshot() const;

 private:
  std::string bus_;
  std::string port_;
  Observer observer_;
  BusSnapshot draft_;
  mutable std::mutex mutex_;
  BusSnapshot shown_;
};

}  // namespace cooling::source
