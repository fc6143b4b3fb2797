#include "exporter/cli/simulate.hpp"

#include <fmt/format.h>

#include <fstream>

#include "drivers/sim/gateway_commands.hpp"
#include "exporter/cli/address_list.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/console.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"

namespace cooling::cli {
namespace {

constexpr std::size_t most_units = 512;

modbus::Port listening_port(const std::string& text) {
  if (text.find("://") == std::string::npos)
    return {.path = text.empty() ? "" : std::filesystem::absolute(text).string()};
  auto port = modbus::parse_port(text, true);
  if (const auto* cause = std::get_if<std::string>(&port)) throw UsageError("--port: " + *cause);
  return std::get<modbus::Port>(std::move(port));
}

void add_units(sim::Line& line, const SimulateOptions& options) {
  auto catalog = open_catalog(options.maps_folder);
  for (const auto& unit : options.units) {
    const auto equals = unit.find('=');
    if (equals == std::string::npos) throw UsageError(fmt::format("--unit {}: write ADDRESS=MAP", unit));
    const auto map = find_modbus_map(catalog, unit.substr(equals + 1));
    const auto list = unit.substr(0, equals);
    for (const auto address :
         list == "0" && options.port.starts_with("tcp:") ? std::vector<std::uint8_t>{0} : parse_addresses(list))
      line.add(map, address).unit.habits.steady = options.steady;
    if (line.stations().size() > most_units)
      throw UsageError(fmt::format("more units than the limit of {}", most_units));
  }
}

capture::Capture capture_for(const modbus::Port& port, const std::string& path) {
  text::Problems problems;
  auto capture = capture::load_capture(path, problems);
  if (!print_problems(problems) || !capture) throw std::runtime_error(fmt::format("cannot replay {}", path));
  if (capture->mbap != (port.transport == modbus::Transport::tcp)) {
    throw UsageError(fmt::format("{} holds {} frames, so --port must be {}", path, capture->mbap ? "Modbus TCP" : "RTU",
                                 capture->mbap ? "tcp://HOST:PORT" : "a path or rtu+tcp://HOST:PORT"));
  }
  return std::move(*capture);
}

sim::GatewayHabits gateway_habits(sim::Line& line, const modbus::Port& port, const std::vector<std::string>& flags) {
  sim::Gateway gateway(line, port.transport);
  for (const auto& flag : flags) {
    if (port.transport == modbus::Transport::serial)
      throw UsageError("--gateway needs --port tcp://HOST:PORT or rtu+tcp://HOST:PORT");
    const auto equals = flag.find('=');
    if (equals == std::string::npos) throw UsageError(fmt::format("--gateway {}: write HABIT=VALUE", flag));
    try {
      run_command(gateway, {"gateway", flag.substr(0, equals), flag.substr(equals + 1)});
    } catch (const std::invalid_argument& error) {
      throw UsageError(fmt::format("--gateway {}: {}", flag, error.what()));
    }
  }
  return gateway.habits;
}

void log_requests(sim::Line& line, const std::string& path) {
  const auto file = std::make_shared<std::ofstream>(path);
  if (!*file) throw std::runtime_error(fmt::format("cannot write {}: {}", path, error_text()));
  line.on_request = [file](TimePoint time, modbus::ByteView frame) {
    *file << fmt::format("{:.6f} {}\n", seconds(time.time_since_epoch()), modbus::to_hex(frame)) << std::flush;
  };
}

}  // namespace

int run_simulate(const SimulateOptions& options) {
  hold_signals();
  if (snmp::names_agent(options.port)) return run_agent_simulate(options);
  const auto port = listening_port(options.port);
  if (options.units.empty() && options.replay.empty()) throw UsageError("give --unit ADDRESS=MAP or --replay FILE");
  if (options.master && port.transport == modbus::Transport::tcp)
    throw UsageError("--master needs a terminal or rtu+tcp://; a tcp:// gateway passes on no other master's traffic");
  const auto capture = options.replay.empty() ? std::nullopt : std::optional(capture_for(port, options.replay));
  const auto settings = capture ? capture->line : options.line;
  auto line = std::make_unique<sim::Line>(settings, options.turnaround);
  if (capture) line->replay.emplace(*capture);
  line->random.seed(options.seed);
  add_units(*line, options);
  const auto habits = gateway_habits(*line, port, options.gateway);
  if (!options.log.empty()) log_requests(*line, options.log);
  sim::Simulator simulator(std::move(line), port, habits);
  if (options.master) {
    simulator.command("master interval " + text::duration_text(*options.master));
    simulator.command("master on");
  }
  // The answers to commands follow this line, so it is out before the console starts.
  fmt::print("{}\n", simulator.port().text());
  const Console console(simulator, options.control);
  std::fflush(stdout);
  fmt::print(stderr, "Simulating on that port at {} baud. Type help for the commands; Ctrl-C stops.\n", settings.baud);
  while (!wait_for_signal(std::chrono::hours(1))) {
  }
  return 0;
}

}  // namespace cooling::cli
