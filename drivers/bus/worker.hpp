// The thread of one Modbus bus, which polls it or listens to it.
#pragma once

#include <variant>

#include "drivers/bus/listen/listener.hpp"
#include "drivers/bus/poller.hpp"
#include "drivers/source/worker.hpp"

namespace cooling::bus {

class Worker final : public source::Worker {
 public:
  // `earlier` is the worker that has, or last had, the same port. It is not touched before `take_over`.
  explicit Worker(const BusSettings& settings, Observer observer = {}, std::shared_ptr<Worker> earlier = {});
  ~Worker() override;

  // Also goes on with the earlier worker's link and its owed replies.
  void take_over() override;

  const BusSettings& settings() const;
  // Returns at once. The report comes soon after the request expires at the latest.
  void post(Request request);
  void release_line();

 private:
  void step() override;
  void interrupt() override;
  void release() override;
  BusSnapshot published() const override;

  std::shared_ptr<Worker> earlier_;
  std::shared_ptr<modbus::Link> link_;
  bool owns_link_;
  std::variant<Poller, Listener> role_;
};

}  // namespace cooling::bus
