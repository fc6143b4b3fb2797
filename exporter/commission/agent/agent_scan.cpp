#include "exporter/commission/agent/agent_scan.hpp"

#include <utility>

#include "drivers/agent/faults.hpp"
#include "drivers/agent/unit_reader.hpp"
#include "drivers/map/codec.hpp"

namespace cooling::commission {
namespace {

constexpr snmp::WalkLimits unit_list_limits{1000, std::chrono::minutes(2)};

class AgentScanner {
 public:
  AgentScanner(snmp::Channel& channel, const agent::Settings& settings, std::optional<Duration> timeout)
      : channel_(channel), settings_(settings), timeout_(timeout) {}

  void ask_who_it_is() {
    snmp::Reader reader(channel_, {}, timeout_.value_or(agent::usual_timeout));
    auto found = reader.get({snmp::description_oid(), snmp::model_oid()});
    scan.description = found[snmp::description_oid()];
    scan.model = found[snmp::model_oid()];
    note_loss(reader);
  }

  bool claims_to_be(const map::Map& map) const {
    const auto* model = std::get_if<snmp::Oid>(&scan.model);
    const auto* description = std::get_if<std::string>(&scan.description);
    return !map.fingerprint.by_hand && model != nullptr && std::ranges::count(map.agent->models, *model) > 0 &&
           (description != nullptr ? *description : "").starts_with(map.agent->description);
  }

  bool has_marks_of(const map::Map& map) {
    const auto& marks = map.fingerprint;
    if (marks.answers.empty() && marks.values.empty()) return true;
    agent::UnitReader unit(channel_, map, map.agent->address, settings_.credentials.version, timeout_for(map), {});
    const auto found = unit.read_whole();
    note_loss(unit.reader());
    const auto answers = [&](std::size_t point) { return found[point].state >= agent::Reading::State::no_reading; };
    const auto fits = [&](const map::Fingerprint::Mark& mark) {
      const auto sample = decode(map.points[mark.point], static_cast<std::uint64_t>(found[mark.point].number));
      return found[mark.point].state == agent::Reading::State::number && sample && mark.range.holds(sample->value);
    };
    return std::ranges::all_of(marks.answers, answers) && std::ranges::all_of(marks.values, fits);
  }

  // A row's index is the start of its unit's address, and the map has the rest.
  void add_units(const std::shared_ptr<const map::Map>& map) {
    const auto& dialect = *map->agent;
    if (dialect.units.empty()) {
      scan.units.push_back({map, dialect.open_part ? dialect.address : snmp::Oid{}});
      return;
    }
    // One at a time, so that no reply runs on past the list.
    snmp::Reader reader(channel_, {.bulk = false}, timeout_for(*map));
    const auto list = reader.walk(dialect.units, unit_list_limits);
    for (const auto& [index, name] : list.rows) {
      auto address = dialect.address;
      std::copy_n(index.begin(), std::min(index.size(), address.size()), address.begin());
      scan.units.push_back({map, address, name});
    }
    note_loss(reader);
    if (!list.whole && !scan.fault) scan.fault = agent::list_cut_short();
  }

  AgentScan scan;

 private:
  Duration timeout_for(const map::Map& map) const {
    return timeout_.value_or(map.agent->timeout.value_or(agent::usual_timeout));
  }
  void note_loss(const snmp::Reader& reader) {
    if (reader.lost()) scan.fault = agent::fault_of_lost(*reader.lost(), settings_.port, settings_.credentials);
  }

  snmp::Channel& channel_;
  const agent::Settings& settings_;
  std::optional<Duration> timeout_;
};

}  // namespace

AgentScan scan_agent(snmp::Channel& channel, const agent::Settings& settings,
                     const std::vector<std::shared_ptr<const map::Map>>& maps, std::optional<Duration> timeout) {
  AgentScanner scanner(channel, settings, timeout);
  auto& scan = scanner.scan;
  scanner.ask_who_it_is();
  for (const auto& map : maps) {
    if (map->agent && !scan.fault && scanner.claims_to_be(*map) && scanner.has_marks_of(*map))
      scan.possible.push_back(map);
  }
  // A site's variant is there to be used in place of its parent.
  const auto claimants = scan.possible;
  std::erase_if(scan.possible, [&](const auto& map) {
    return std::ranges::any_of(claimants,
                               [&](const auto& other) { return other != map && other->extends == map->name; });
  });
  if (scan.possible.size() == 1) scanner.add_units(std::exchange(scan.possible, {}).front());
  for (const auto& map : maps) {
    if (claimants.empty() && map->agent && !scan.fault && !map->fingerprint.answers.empty() &&
        scanner.has_marks_of(*map))
      scan.possible.push_back(map);
  }
  return scan;
}

}  // namespace cooling::commission
