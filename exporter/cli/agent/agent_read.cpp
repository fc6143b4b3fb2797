#include <fmt/format.h>

#include "drivers/capture/object_capture.hpp"
#include "drivers/map/hazards.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/agent/agent_connection.hpp"
#include "exporter/cli/read/tables.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"
#include "exporter/commission/agent/agent_reading.hpp"

namespace cooling::cli {
namespace {

snmp::Oid agent_address_of(const ReadOptions& options, const map::Map& map) {
  if (!map.agent) throw UsageError(fmt::format("{} is a Modbus map, and --port is an SNMP agent", map.name));
  auto address = agent::address_for(map, options.address.empty() ? std::nullopt : std::optional(options.address));
  if (const auto* cause = std::get_if<std::string>(&address)) throw UsageError("--address: " + *cause);
  return std::get<snmp::Oid>(std::move(address));
}

int watch_agent(const ReadOptions& options, const std::function<Table()>& take) {
  hold_signals();
  for (Table before;;) {
    const auto due =
        std::chrono::steady_clock::now() + std::max<Duration>(options.interval, std::chrono::milliseconds(50));
    auto table = take();
    print_output(options.json ? table.json + "\n" : changes_text(before, table));
    before = std::move(table);
    if (wait_for_signal(std::max(due - std::chrono::steady_clock::now(), Duration::zero()))) return 0;
  }
}

}  // namespace

int run_agent_read(const ReadOptions& options) {
  AgentConnection connection(options.connection);
  if (options.map.empty()) throw UsageError("give --map MAP, which scan finds; snmpwalk shows an agent's raw objects");
  auto catalog = open_catalog(options.maps_folder);
  const auto map = find_map(catalog, options.map);
  const auto address = agent_address_of(options, *map);
  std::optional<commission::CaptureFile> file;
  if (!options.capture.empty()) {
    file.emplace(options.capture, capture::object_capture_header(map->name, snmp::oid_text(address)));
    connection.on_object = [&](const snmp::Oid& oid, const snmp::Value& value) {
      if (commission::belongs_to(*map, oid)) file->add(capture::object_line(oid, value));
    };
  }
  const auto timeout = options.connection.timeout.value_or(map->agent->timeout.value_or(agent::usual_timeout));
  agent::UnitReader unit(connection, *map, address, connection.settings().credentials.version, timeout,
                         source::Pace().settings_interval);
  const bool chinese = options.language == "zh";
  const auto take = [&] {
    auto reading = commission::read_agent_points(unit, *map, connection.settings());
    if (options.verify) reading.compared = 0;
    auto table = point_table(*map, snmp::oid_text(address), reading, {}, chinese);
    if (const auto notice = unwatched_hazards(*map)) table.footer += "\n" + (chinese ? notice->zh : notice->en) + "\n";
    return table;
  };
  if (options.watch) return watch_agent(options, take);
  const auto table = take();
  if (options.json || table.failure.empty()) print_output(options.json ? table.json + "\n" : whole_text(table));
  if (!table.good) print_error(table.failure.empty() ? "not everything could be read; see the remarks" : table.failure);
  return table.good ? 0 : 1;
}

}  // namespace cooling::cli
