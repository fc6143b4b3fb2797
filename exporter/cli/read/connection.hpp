// The port of `scan` or `read`: opened and locked, listened to before anything is sent, and ended by Ctrl-C.
#pragma once

#include <thread>

#include "exporter/cli/read/read_only_bus.hpp"

namespace cooling::cli {

constexpr int interrupted_exit_code = 130;

struct ConnectionOptions {
  std::string port;
  modbus::LineSettings line;
  std::optional<Duration> timeout;
  std::optional<Duration> listen;
  bool trace = false;
};

// Throws `UsageError` for options that do not fit together. A serial port's path is made absolute.
modbus::Port port_of(const ConnectionOptions& options);

class Connection {
 public:
  // Takes each frame as a line of a capture.
  using Recorder = std::function<void(const std::string&)>;

  // Throws when the port cannot be opened. Signals must be held already.
  Connection(const ConnectionOptions& options, Duration timeout, Recorder recorder = {});

  // Throws `BusLost` when it hears another master.
  void listen_first();
  ReadOnlyBus& bus() { return bus_; }
  // A signal is taken once, so this outlives the connection that took it.
  static bool interrupted();

 private:
  modbus::Port port_;
  std::optional<Duration> listen_;
  std::unique_ptr<modbus::Link> link_;
  ReadOnlyBus bus_;
  std::jthread signal_watch_;
};

}  // namespace cooling::cli
