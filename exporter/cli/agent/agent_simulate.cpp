#include <fmt/format.h>

#include "drivers/capture/object_capture.hpp"
#include "drivers/sim/agent.hpp"
#include "exporter/cli/address_list.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/agent/agent_connection.hpp"
#include "exporter/cli/console.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"

namespace cooling::cli {
namespace {

void announce_agent(const snmp::Peer& peer) {
  print_output(peer.text() + "\n");
  fmt::print(stderr, "Simulating an agent of SNMP 1 and 2c there, with the community public. Ctrl-C stops.\n");
}

int wait_for_end() {
  while (!wait_for_signal(std::chrono::hours(1))) {
  }
  return 0;
}

std::unique_ptr<sim::Line> units_behind_agent(const SimulateOptions& options) {
  auto catalog = open_catalog(options.maps_folder);
  auto line = std::make_unique<sim::Line>(options.line);
  for (const auto& unit : options.units) {
    const auto equals = unit.find('=');
    const auto map = find_map(catalog, unit.substr(equals + 1));
    if (!map->agent) throw UsageError(fmt::format("{} is a Modbus map, and --port is an SNMP agent", map->name));
    const auto played = sim::with_registers(*map);
    for (const auto address : parse_addresses(equals == std::string::npos ? "1" : unit.substr(0, equals)))
      line->add(played, address).unit.habits.steady = options.steady;
    if (line->stations().size() > 1 && !map->agent->open_part)
      throw UsageError(fmt::format("an agent of {} stands for one unit", map->name));
  }
  return line;
}

}  // namespace

int run_agent_simulate(const SimulateOptions& options) {
  const auto peer = peer_of(options.port, true);
  if (options.units.empty() == options.replay.empty())
    throw UsageError("give either --unit ADDRESS=MAP or --replay FILE");
  if (options.master || !options.gateway.empty()) throw UsageError("--master and --gateway are for Modbus");
  if (!options.replay.empty()) {
    text::Problems problems;
    const auto objects = capture::load_object_capture(options.replay, problems);
    if (!print_problems(problems) || !objects)
      throw std::runtime_error(fmt::format("cannot replay {}", options.replay));
    const snmp::Responder responder(peer, [&objects] { return *objects; });
    announce_agent(responder.peer());
    return wait_for_end();
  }
  sim::Simulator simulator(units_behind_agent(options), {});
  const sim::Agent agent(simulator, peer);
  announce_agent(agent.peer());
  const Console console(simulator, options.control);
  return wait_for_end();
}

}  // namespace cooling::cli
