// The port of `scan` or `read`: opened and locked, listened to before anything is sent, and ended by Ctrl-C.
#pragma once

#include <thread>

#include "exporter/commission/capture_file.hpp"
#include "exporter/commission/read_only_bus.hpp"

namespace cooling::cli {

constexpr int interrupted_exit_code = 130;

struct ConnectionOptions {
  std::string port;
  modbus::LineSettings line;
  std::optional<Duration> timeout;
  std::optional<Duration> listen;  // before sending
  bool listen_only = false;
  std::optional<Duration> duration;  // of that
  bool ignore_mbap_ids = false;
  bool trace = false;
  std::map<std::string, std::string> snmp;  // by the keys of a bus's `snmp`
};

// Throws `UsageError` for options that do not fit together. A serial port's path is made absolute.
modbus::Port port_of(const ConnectionOptions& options);

class Connection {
 public:
  // Throws when the port cannot be opened. Call `hold_signals` first.
  Connection(const ConnectionOptions& options, Duration timeout);

  // Throws `BusLost` when it hears another master.
  void listen_first();
  commission::ReadOnlyBus& bus() { return bus_; }
  // Saves every later frame.
  void start_capture(const std::string& path, const std::string& header) { capture_.emplace(path, header); }
  // Whether Ctrl-C has ended this connection or an earlier one.
  static bool interrupted();

 private:
  modbus::Port port_;
  std::optional<Duration> listen_;
  std::optional<commission::CaptureFile> capture_;
  std::unique_ptr<modbus::Link> link_;
  commission::ReadOnlyBus bus_;
  std::jthread signal_watch_;
};

}  // namespace cooling::cli
