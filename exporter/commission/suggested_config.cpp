#include "exporter/commission/suggested_config.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

#include "drivers/modbus/master.hpp"
#include "drivers/text/toml_string.hpp"

namespace cooling::commission {
namespace {

using namespace std::chrono_literals;
using text::toml_string;
using Condition = FoundUnit::Condition;

constexpr Duration default_timeout = modbus::MasterSettings{}.timeout;
constexpr std::size_t most_members_on_a_line = 8;
constexpr std::size_t most_objections_shown = 6;

bool is_close(const FoundUnit& unit) { return unit.nearest() != nullptr && unit.nearest()->close; }

// Control characters become spaces, so that a line break in a map's title cannot end the comment.
std::string comment(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return "# " + text + "\n";
}

std::string commented_out(const std::string& toml) {
  std::istringstream lines(toml);
  std::string text;
  for (std::string line; std::getline(lines, line);) text += comment(line);
  return text;
}

// Rounded up to a tenth of a second.
Duration as_timeout(Duration needed) {
  return std::min<Duration>(std::chrono::ceil<std::chrono::duration<int, std::deci>>(needed), 30s);
}

std::string duration_key(std::string_view key, Duration value, std::string_view reason) {
  return fmt::format("{} = \"{}\"  # {}\n", key, text::duration_text(value), reason);
}

std::string device_name(const std::string& bus_name, const FoundUnit& unit) {
  return toml_string(fmt::format("{}-{}", bus_name, unit.address));
}

std::string device_table(const ScanResult& result, const std::string& bus_name, const FoundUnit& unit,
                         const map::Map& map) {
  auto text =
      fmt::format("[[bus.device]]\nname = {}\naddress = {}{}\nmap = {}\n", device_name(bus_name, unit), unit.address,
                  unit.any_address ? "  # it answers at every address, 0 and 255 too, so it is taken for one unit" : "",
                  toml_string(map.name));
  if (const auto timeout = as_timeout(unit.slowest * 2);
      timeout > std::max(default_timeout, as_timeout(result.timeout)))
    text += duration_key("timeout", timeout, fmt::format("it took {:.0f} ms to answer", seconds(unit.slowest) * 1000));
  if (unit.silence > Duration::zero())
    text += duration_key("silence", unit.silence, "it ignores a request that comes sooner");
  return text;
}

std::string unasked_alarms_text(const FoundUnit& unit) {
  constexpr std::size_t names_on_a_line = 4;
  if (!unit.asking || unit.asking->unasked_alarms.empty()) return "";
  const auto& alarms = unit.asking->unasked_alarms;
  std::string key = "accept_unread_alarms = [";
  for (std::size_t i = 0; i < alarms.size(); ++i)
    key += (i % names_on_a_line == 0 ? "\n  " : " ") + toml_string(alarms[i]) + ",";
  return comment(
             "The other master does not ask for these alarms, so the unit will show as blind. Have them added to "
             "that") +
         comment("system, or uncomment this to accept that nothing watches them:") + commented_out(key + "\n]\n");
}

std::string unit_text(const ScanResult& result, const std::string& bus_name, const FoundUnit& unit) {
  std::string text;
  if (!unit.recognised()) {
    for (const auto& line : trouble_text(unit))
      text += comment(text.empty() ? fmt::format("Address {}: {}", unit.address, line) : line);
    if (!is_close(unit)) return text;
    return text + comment("If they agree, uncomment this:") +
           commented_out(device_table(result, bus_name, unit, *unit.nearest()->map));
  }
  const auto& best = unit.matches.front();
  text = comment(best.map->title.en);
  for (const auto& doubt : best.doubts)
    text += comment(fmt::format("UNCERTAIN: {}. Compare read with its panel.", doubt));
  if (unit.matches.size() > 1) text += comment("UNCERTAIN: check the nameplate, because these maps fit too:");
  for (const auto& other : std::span(unit.matches).subspan(1))
    text += comment(fmt::format("  {} ({})", other.map->name, other.map->title.en));
  return text + device_table(result, bus_name, unit, *best.map) + unasked_alarms_text(unit);
}

std::string bus_table(const ScanResult& result, const std::string& name, const modbus::Port& port) {
  const auto& line = result.line;
  const bool numbered = port.path.starts_with("/dev/ttyUSB") || port.path.starts_with("/dev/ttyACM");
  auto text = fmt::format("[[bus]]\nname = {}\n", toml_string(name));
  if (const auto advice = naming_advice(port)) text += comment(*advice);
  text += fmt::format("port = {}{}\nbaud = {}\nparity = \"{}\"\nstop_bits = {}\n", toml_string(port.text()),
                      numbered ? "  # this name may change at a reboot; one in /dev/serial/by-path/ does not" : "",
                      line.baud, modbus::parity_names.at(static_cast<std::size_t>(line.parity)), line.stop_bits);
  text += fmt::format("labels = {{ room = {} }}  # rename it; buses in one room take the same\n", toml_string(name));
  if (result.listening) text += "listen_only = true  # another master polls these units\n";
  if (line.rs485) text += "rs485 = true\n";
  if (result.echo) text += "echo = true  # the adapter hears its own requests\n";
  if (result.ignore_mbap_ids) text += "ignore_mbap_ids = true  # the gateway puts wrong ids on its replies\n";
  if (result.timeout > default_timeout)
    text += duration_key("timeout", as_timeout(result.timeout), "longer than the gateway itself waits for a unit");
  if (result.pause_after_timeout > Duration::zero())
    text += duration_key("pause_after_timeout", result.pause_after_timeout,
                         "a request that follows an unanswered one sooner is lost");
  return text;
}

bool says_whether_it_runs(const map::Map& map) {
  return std::ranges::any_of(map.points, [](const map::Point& point) {
    return point.kind == map::Kind::status && map::without_instance(point.name) == "running";
  });
}

// Only units of one kind can back each other up. It takes the most numerous kind, and room units on a tie.
std::string group_text(const ScanResult& result, const std::string& bus_name) {
  std::map<map::Equipment, std::vector<std::string>> kinds;
  for (const auto& [address, unit] : result.units) {
    if (unit.recognised() && says_whether_it_runs(*unit.matches.front().map))
      kinds[unit.matches.front().map->equipment].push_back(device_name(bus_name, unit));
  }
  if (kinds.empty()) return "";
  const auto& members =
      std::ranges::max_element(kinds, {}, [](const auto& kind) { return kind.second.size(); })->second;
  // A long list on one line would pass the configuration's limit on a line's length.
  const auto devices = members.size() > most_members_on_a_line ? fmt::format("[\n  {},\n]", fmt::join(members, ",\n  "))
                                                               : fmt::format("[{}]", fmt::join(members, ", "));
  return "\n" +
         comment("Units that back each other up form a group, which alerts when fewer than min_running of them run.") +
         comment("Keep those that cool the same space, set min_running to what its load needs, and uncomment this:") +
         commented_out(fmt::format("[[group]]\nname = {}\ndevices = {}\nmin_running = {}\n", toml_string(bus_name),
                                   devices, std::max<std::size_t>(members.size() - 1, 1)));
}

std::vector<std::string> unknown_text(const FoundUnit& unit) {
  std::vector<std::string> lines;
  if (!is_close(unit))
    lines.emplace_back("unknown. A unit answers, but no map fits it; read --registers shows what it holds.");
  const auto* nearest = unit.nearest();
  if (nearest == nullptr) return lines;
  const auto& [map, objections] = std::tie(*nearest->map, nearest->objections);
  lines.push_back(fmt::format("{} {} ({}). What does not fit:",
                              is_close(unit) ? "no map fits in everything. The nearest is" : "The nearest map is",
                              map.name, map.title.en));
  for (const auto& objection : std::span(objections).first(std::min(objections.size(), most_objections_shown)))
    lines.push_back("  " + objection);
  if (objections.size() > most_objections_shown)
    lines.push_back(fmt::format("  and {} more", objections.size() - most_objections_shown));
  if (is_close(unit))
    lines.push_back(fmt::format("Compare read {}--address {} --map {} with the unit's panel.",
                                unit.asking ? "--listen " : "", unit.address, map.name));
  return lines;
}

}  // namespace

std::string addresses_text(const std::vector<std::uint8_t>& addresses) {
  std::vector<std::string> runs;
  for (std::size_t first = 0, last = 0; first < addresses.size(); first = ++last) {
    while (last + 1 < addresses.size() && addresses[last + 1] == addresses[last] + 1) ++last;
    runs.push_back(fmt::to_string(addresses[first]) + (last > first ? fmt::format("-{}", addresses[last]) : ""));
  }
  return runs.empty() ? "none" : fmt::format("{}", fmt::join(runs, ","));
}

std::vector<std::string> trouble_text(const FoundUnit& unit) {
  switch (unit.condition) {
    case Condition::garbled:
      return {"garbled replies. Two units probably share this address; otherwise check parity and termination.",
              "Heard: " + unit.fault.en()};
    case Condition::twins: return {"two replies to one request. Two units share this address."};
    case Condition::misfit: return {"something answers, but not as a Modbus unit should: " + unit.fault.en()};
    case Condition::no_data: return {unit.fault.en()};
    case Condition::unfinished: return {"a unit answers, but the scan ended before it was identified."};
    default: return unknown_text(unit);
  }
}

std::string suggested_config(const ScanResult& result, const std::string& bus_name, const modbus::Port& port) {
  auto text = comment((result.listening ? "Made by cooling_exporter scan --listen. Addresses heard: "
                                        : "Made by cooling_exporter scan. Addresses tried: ") +
                      addresses_text(result.tried));
  if (!result.cut_short.empty()) text += comment("INCOMPLETE: " + result.cut_short);
  if (result.recognised() > 0) {
    text += "\n" + bus_table(result, bus_name, port);
  } else if (std::ranges::any_of(result.units, [](const auto& entry) { return is_close(entry.second); })) {
    // A bus without a device would not pass `check`.
    text += "\n" + comment("Uncomment this together with a device below:") +
            commented_out(bus_table(result, bus_name, port));
  }
  for (const auto& [address, unit] : result.units) text += "\n" + unit_text(result, bus_name, unit);
  return text + group_text(result, bus_name);
}

}  // namespace cooling::commission
