// Whether a bus's link is up, why not, and when to open it again.
#pragma once

#include "drivers/bus/settings.hpp"

namespace cooling::bus {

class LinkState {
 public:
  explicit LinkState(modbus::Fault fault) : fault_(std::move(fault)) {}

  bool is_open() const { return open_; }
  // None while the link is up. One that hangs up once or twice and is opened again does not count as down.
  const modbus::Fault& fault() const { return fault_; }
  TimePoint retry_at() const { return retry_at_; }

  void opened();
  void failed_to_open(const modbus::Fault& fault, TimePoint now);
  // `promptly`: with nothing heard, and sooner than a gateway could have given up on a unit.
  void hung_up(const modbus::Port& port, bool promptly, TimePoint now);
  // The hang-up has taken its time, so opening the link again at once makes no busy loop.
  void skip_back_off() { back_off_ = {}; }
  // An exchange has ended with the link still there.
  void worked();

 private:
  void close(TimePoint now);

  modbus::Fault fault_;
  bool open_ = false;
  unsigned hang_ups_ = 0;
  TimePoint first_hang_up_;
  Duration back_off_{};
  TimePoint retry_at_;
};

}  // namespace cooling::bus
