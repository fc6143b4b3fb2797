// Tells systemd the daemon's state and feeds its watchdog, as sd_notify(3) describes. Without $NOTIFY_SOCKET it does
// nothing. It never logs: a log that blocks is one of the faults that it has to report.
#pragma once

#include <string>

#include "drivers/modbus/descriptor.hpp"

namespace cooling::cli {

class Systemd {
 public:
  Systemd();

  // `status` is one line, which `systemctl status` shows.
  void ready(const std::string& status) const;
  void reloading() const;
  void stopping() const;

  // How often to call `heartbeat`.
  Duration heartbeat_interval() const;
  // Feeds the watchdog, unless a worker is stuck.
  void heartbeat(bool stuck, const std::string& status) const;

 private:
  void send(const std::string& message) const;

  std::string address_;
  Descriptor socket_;
  Duration watchdog_{};
};

}  // namespace cooling::cli
