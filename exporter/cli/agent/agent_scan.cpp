#include "exporter/commission/agent/agent_scan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/map/hazards.hpp"
#include "drivers/text/toml_string.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/agent/agent_connection.hpp"
#include "exporter/cli/report.hpp"

namespace cooling::cli {
namespace {

std::string agent_device_text(const std::string& bus, const commission::AgentUnit& unit) {
  const auto name = unit.address.empty() ? bus : fmt::format("{}-{}", bus, fmt::join(unit.address, "-"));
  auto text = fmt::format("\n[[bus.device]]\nname = {}\n", text::toml_string(name));
  if (const auto* listed = std::get_if<std::string>(&unit.name)) {
    const auto trimmed = listed->substr(0, listed->find_last_not_of(' ') + 1);
    text += fmt::format("# The agent's name for it is the {}.\n", snmp::value_text(trimmed));
  }
  if (!unit.address.empty()) text += fmt::format("address = \"{}\"\n", snmp::oid_text(unit.address));
  text += fmt::format("map = {}\n", text::toml_string(unit.map->name));
  if (const auto notice = unwatched_hazards(*unit.map)) text += fmt::format("# {}\n", notice->en);
  return text;
}

}  // namespace

int run_agent_scan(const ScanOptions& options) {
  if (options.try_settings || options.addresses != usual_addresses)
    throw UsageError("--try-settings and --addresses are for Modbus; an agent lists its units itself");
  AgentConnection connection(options.connection);
  auto catalog = open_catalog(options.maps_folder);
  std::vector<std::shared_ptr<const map::Map>> maps;
  for (const auto& name : catalog.names()) maps.push_back(find_map(catalog, name));
  const auto port = connection.settings().port.text();
  fmt::print(stderr, "Asking {}. Nothing is written; Ctrl-C stops.\n", port);
  const auto scan = commission::scan_agent(connection, connection.settings(), maps, options.connection.timeout);
  if (scan.fault && scan.units.empty()) throw std::runtime_error(scan.fault.en());
  fmt::print(stderr, "sysDescr: {}\nsysObjectID: {}\n", snmp::value_text(scan.description),
             snmp::value_text(scan.model));
  if (scan.units.empty() && scan.possible.empty())
    throw std::runtime_error("the agent answers, but shows no unit that a map fits");

  auto text = fmt::format("[[bus]]\nname = {}\nport = \"{}\"\n", text::toml_string(options.name), port);
  if (!connection.snmp_table().empty()) text += fmt::format("snmp = {}\n", connection.snmp_table());
  for (const auto& unit : scan.units) text += agent_device_text(options.name, unit);
  if (!scan.possible.empty()) text += fmt::format("\n[[bus.device]]\nname = {}\n", text::toml_string(options.name));
  for (const auto& map : scan.possible) text += fmt::format("# map = {}\n", text::toml_string(map->name));
  print_output(text);
  if (scan.fault) print_error(scan.fault.en());
  if (!scan.possible.empty())
    print_error("nothing tells the model for certain; try each map above with read, and compare with the unit's panel");
  return scan.fault || scan.units.empty() ? 1 : 0;
}

}  // namespace cooling::cli
