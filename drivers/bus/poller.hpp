// The schedule of one bus, a step at a time. It takes its time from the link, so tests run it on a fake clock.
#pragma once

#include <mutex>

#include "drivers/bus/link_state.hpp"
#include "drivers/bus/request_queue.hpp"
#include "drivers/source/publisher.hpp"

namespace cooling::bus {

class Poller {
 public:
  Poller(BusSettings settings, modbus::Link& link, Observer observer = {});

  // Before the first step: goes on where the poller of the same port has stopped. It expects the replies that were
  // owed to that one, and with `same_units` each unit whose name, address and map are unchanged keeps its state.
  void take_over(const Poller& earlier, bool same_units);
  // One attempt to open the link, one exchange, or one wait of at most a second.
  void step();
  // Fails the requests that wait, and all that come later.
  void shut();

  // These may be called from any thread. `interrupt` ends the step in progress early, and leaves the link open.
  const BusSettings& settings() const { return settings_; }
  BusSnapshot snapshot() const { return publisher_.snapshot(); }
  void post(Request request);
  void release_line();
  void interrupt();

 private:
  void take_over_units(const Poller& earlier);
  void take_requests();
  void open_link();
  void lose_link(bool promptly);
  void tell_devices_of_fault();
  void reopen_if_mute();
  void use_line();
  void wait_until(TimePoint time);
  TimePoint next_event() const;
  Device* next_to_poll();
  Device* next_to_probe(bool& in_spare_time);
  void poll(Device& device);
  void probe(Device& device, bool in_spare_time);
  modbus::Reply exchange(Device& device, const modbus::Request& request, const modbus::MaySend& may_send = {});
  bool echo_in_doubt() const { return master_.traffic().echo_heard && !settings_.master.echo; }
  void publish();

  const BusSettings settings_;
  modbus::Link& link_;
  Publisher publisher_;
  modbus::Master master_;
  LinkState link_state_;
  Silences silences_;
  RequestQueue::Devices devices_;
  RequestQueue requests_;
  Device* last_asked_ = nullptr;

  bool ever_open_ = false;
  bool mute_ended_ = false;
  Duration probe_debt_{};  // probes have used this much more than their share of the bus's time
  bool echo_logged_ = false;
  std::atomic<bool> interrupted_ = false;

  std::mutex mutex_;
  std::vector<Request> posted_;
  bool release_asked_ = false;
  bool shut_ = false;
};

}  // namespace cooling::bus
