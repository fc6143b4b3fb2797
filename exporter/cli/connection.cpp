#include "exporter/cli/connection.hpp"

#include <fmt/format.h>

#include <atomic>

#include "drivers/capture/capture.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"

namespace cooling::cli {
namespace {

using namespace std::chrono_literals;
using modbus::Transport;

std::atomic<bool> signalled = false;

}  // namespace

modbus::Port port_of(const ConnectionOptions& options) {
  if (!options.snmp.empty()) throw UsageError("the --snmp flags are for --port snmp://HOST");
  auto parsed = modbus::parse_port(options.port);
  if (const auto* cause = std::get_if<std::string>(&parsed)) throw UsageError("--port: " + *cause);
  auto& port = std::get<modbus::Port>(parsed);
  if (port.transport == Transport::serial)
    port.path = std::filesystem::absolute(port.path.substr(port.path.starts_with("./") ? 2 : 0)).string();
  if (options.line.rs485 && port.transport != Transport::serial)
    throw UsageError("--rs485 is for a serial port, not a gateway");
  if (options.duration && !options.listen_only) throw UsageError("--duration is for --listen with no value after it");
  if (options.ignore_mbap_ids && port.transport != Transport::tcp) throw UsageError("--ignore-mbap-ids is for tcp://");
  if (options.timeout && (*options.timeout < 1ms || *options.timeout > 30s))
    throw UsageError("--timeout is from 1ms to 30s");
  return port;
}

Connection::Connection(const ConnectionOptions& options, Duration timeout)
    : port_(port_of(options)),
      listen_(options.listen),
      link_(make_link(port_, options.line)),
      bus_(*link_,
           {.transport = port_.transport,
            .line = options.line,
            .timeout = timeout,
            .ignore_mbap_ids = options.ignore_mbap_ids},
           [this, trace = options.trace, start = link_->now()](auto direction, TimePoint time, modbus::ByteView bytes) {
             const auto line = capture::frame_line(direction, time - start, bytes);
             if (trace) fmt::print(stderr, "{}", line);
             if (capture_) capture_->add(line);
           }),
      signal_watch_([this](const std::stop_token& stop) {
        while (!stop.stop_requested() && !signalled) signalled = wait_for_signal(50ms).has_value();
        if (signalled) link_->cancel();
      }) {
  if (const auto cause = link_->open()) throw std::runtime_error(signalled ? "interrupted" : cause->en());
}

bool Connection::interrupted() { return signalled; }

void Connection::listen_first() {
  const bool shared = port_.transport == Transport::rtu_over_tcp;
  const auto duration = listen_.value_or(shared ? 3s : 500ms);
  if (shared) {
    fmt::print(stderr,
               "warning: nothing can lock {} against other machines, and two masters corrupt each other's readings; "
               "listening for {} first\n",
               port_.endpoint(), text::duration_text(duration));
  }
  // A Modbus TCP gateway does not pass on its other clients' traffic, so there is nothing to hear.
  if (port_.transport != Transport::tcp) bus_.listen(duration);
  if (const auto noise = bus_.traffic().idle_bytes)
    fmt::print(stderr, "warning: heard {} bytes before sending: noise, a gateway's heartbeat or an old reply\n", noise);
}

}  // namespace cooling::cli
