#include "exporter/web/status/model.hpp"

#include <algorithm>
#include <set>

namespace cooling::web::status {
namespace {

using health::Kind;
using health::Subject;

constexpr health::KindSet outages{Kind::bus_down, Kind::master_stopped, Kind::bus_silent, Kind::unit_down};
// Whoever looks at the page can see these for themselves, before their delays are over.
constexpr health::KindSet plain_facts{
    Kind::threshold,         Kind::group_short, Kind::group_no_spare, Kind::stopped_after_silence,
    Kind::alarms_unreadable, Kind::no_reading,  Kind::reload_failed};

bool is_in_room(const config::Labels& labels, const std::string& room) {
  return room.empty() || config::room_of(labels) == room;
}

// What a finding does to the tile of its subject.
Tone weight_of(const Finding& finding, const Model& model) {
  const auto place = place_of(finding);
  if (place == Place::watched || (finding.is_ending && outages.contains(finding.kind))) return Tone::info;
  if (place != Place::explained) return tone_of(finding);
  const auto* cause = model.find(finding.suppressed_by);
  return cause == nullptr || place_of(*cause) == Place::quieted ? Tone::quiet : tone_of(finding);
}

health::Words words_of(Condition condition) { return {words(condition).en, words(condition).zh}; }

// Its condition leaves out the trends, and what people have quieted. `tone` comes in as its findings make it.
void describe(Unit& unit, bool is_shelved) {
  const auto& verdict = *unit.verdict;
  const auto own = tone_of(verdict.condition);
  unit.tone =
      std::min({unit.tone, is_grave(own) ? Tone::quiet : own, unit.maintenance != nullptr ? Tone::quiet : Tone::good});
  unit.condition = words_of(verdict.condition);
  if (unit.tone == Tone::quiet && unit.maintenance != nullptr) {
    unit.condition = {"Maintenance", "维护中"};
  } else if (unit.tone == Tone::quiet && is_shelved) {
    unit.condition = {"Shelved", "已搁置"};
  } else if (is_grave(unit.tone) && unit.tone != own) {
    const auto graver = unit.tone == Tone::critical ? Condition::critical : Condition::warning;
    unit.condition = words_of(unit.tone == Tone::down ? Condition::no_reply : graver);
  } else if (verdict.condition == Condition::no_reply && verdict.refuses()) {
    unit.condition = {"Refuses", "拒绝读取"};
  }
}

Tone tone_of_group(const Group& group, Tone of_findings) {
  switch (group.verdict->condition) {
    case GroupCondition::too_few:
    case GroupCondition::no_spare: return std::min(of_findings, Tone::quiet);
    case GroupCondition::unknown: {
      const auto any_is = [&](Tone tone) { return std::ranges::count(group.units, tone, &Unit::tone) > 0; };
      return std::min(of_findings, any_is(Tone::waiting) ? Tone::waiting
                                   : any_is(Tone::down)  ? Tone::down
                                                         : Tone::warning);
    }
    case GroupCondition::ok: break;
  }
  return Tone::good;
}

// Fills in all that follows from the scope's units and groups.
Scope completed(Scope scope) {
  const auto& model = scope.model;
  std::set<std::pair<Subject, std::string_view>> names{{Subject::exporter, ""}};
  for (const auto* unit : scope.units) {
    names.emplace(Subject::device, unit->device->name);
    if (names.emplace(Subject::bus, unit->bus->configured->settings.name).second) scope.buses.push_back(unit->bus);
  }
  for (const auto* group : scope.groups) names.emplace(Subject::group, group->settings->name);
  const auto covers = [&](Kind kind, const health::About& about) {
    const auto subject = row_of(kind).subject;
    return names.contains({subject, subject == Subject::device  ? about.device
                                    : subject == Subject::group ? about.group
                                                                : about.bus});
  };
  for (const auto& finding : model.state.findings) {
    if (covers(finding.kind, finding.about)) scope.findings.push_back(&finding);
  }
  // The whole site's list also has those whose subject a reload has removed.
  const bool is_whole = scope.units.size() == model.units.size();
  for (const auto& one : model.state.suppressions) {
    const bool is_shelf = one.type == health::Suppression::Type::shelf;
    if (is_whole || (is_shelf ? covers(one.kind, one.about) : names.contains({Subject::device, one.target})))
      scope.suppressions.push_back(&one);
  }
  std::ranges::stable_sort(scope.groups, {}, [](const Group* group) {
    return std::pair(group->tone != Tone::critical,
                     is_grave(group->tone) ? group->verdict->condition : GroupCondition::ok);
  });
  return scope;
}

}  // namespace

std::string_view name(Tone tone) {
  constexpr std::array names{"critical", "down", "warning", "waiting", "quiet", "idle", "good", "info"};
  return names.at(static_cast<std::size_t>(tone));
}

Place place_of(const Finding& finding) {
  if (finding.suppressed_by == "maintenance" || finding.suppressed_by == "shelf") return Place::quieted;
  if (finding.state == health::State::suppressed) return Place::explained;
  const bool is_plain = plain_facts.contains(finding.kind) || outages.contains(finding.kind);
  return finding.state == health::State::firing || is_plain ? Place::lead : Place::watched;
}

Tone tone_of(const Finding& finding) {
  if (place_of(finding) == Place::quieted) return Tone::quiet;
  if (finding.severity == map::Severity::info) return Tone::info;
  if (outages.contains(finding.kind)) return Tone::down;
  return finding.severity == map::Severity::critical ? Tone::critical : Tone::warning;
}

Tone tone_of(Condition condition) {
  switch (condition) {
    case Condition::critical: return Tone::critical;
    case Condition::stalled:
    case Condition::bus_down:
    case Condition::no_reply: return Tone::down;
    case Condition::blind:
    case Condition::warning:
    case Condition::no_reading: return Tone::warning;
    case Condition::starting: return Tone::waiting;
    case Condition::stopped: return Tone::idle;
    case Condition::running:
    case Condition::answering: break;
  }
  return Tone::good;
}

std::optional<Condition> Bus::fault() const {
  if (stalled) return Condition::stalled;
  if (snapshot->up && !snapshot->master_fault) return std::nullopt;
  return snapshot->tried ? Condition::bus_down : Condition::starting;
}

std::optional<double> Unit::value(std::size_t point) const {
  const auto& sample = snapshot().values[point];
  return sample && verdict->answers ? std::optional(sample->value) : std::nullopt;
}

bool Unit::is_also_stopped() const {
  const auto is_stopped = [this](const auto& channel) { return !channel.running && value(channel.point); };
  return tone != Tone::idle && !verdict->channels.empty() && std::ranges::all_of(verdict->channels, is_stopped);
}

int Unit::rank() const {
  if (!is_grave(tone)) return static_cast<int>(Tone::good);
  return !findings.empty() && findings.front()->is_hazard ? -1 : static_cast<int>(tone);
}

Model::Model(const site::State& its_state) : state(its_state) {
  const auto& config = state.config();
  for (const auto& finding : state.findings) by_id.emplace(finding.id, &finding);
  for (std::size_t i = 0; i < config.buses.size(); ++i)
    buses.push_back({&config.buses[i], &state.buses[i], state.stalled[i]});
  for (const auto& device : config.devices)
    units.push_back({&device, &buses[device.bus], &state.devices[units.size()], state.maintenance_of(device)});
  std::vector<bool> shelved(units.size());
  std::vector<Tone> of_groups(config.groups.size(), Tone::good);
  for (const auto& finding : state.findings) {
    const auto subject = row_of(finding.kind).subject;
    const auto weight = weight_of(finding, *this);
    if (subject == Subject::group) of_groups[finding.subject] = std::min(of_groups[finding.subject], weight);
    if (subject != Subject::device) continue;
    auto& unit = units[finding.subject];
    unit.tone = std::min(unit.tone, weight);
    if (place_of(finding) == Place::lead) unit.findings.push_back(&finding);
    if (finding.suppressed_by == "shelf") shelved[finding.subject] = true;
  }
  for (std::size_t i = 0; i < units.size(); ++i) describe(units[i], shelved[i]);
  for (std::size_t i = 0; i < config.groups.size(); ++i) {
    auto& group = groups.emplace_back(Group{&config.groups[i], &state.groups[i]});
    for (const auto& member : group.settings->members) group.units.push_back(&units[member.device]);
    group.tone = tone_of_group(group, of_groups[i]);
  }
}

const Finding* Model::find(std::string_view id) const {
  const auto found = by_id.find(id);
  return found == by_id.end() ? nullptr : found->second;
}

Scope scope_of(const Model& model, const std::string& room) {
  Scope scope{model};
  std::set<const Unit*> members;  // of the groups that have this room's label
  for (const auto& group : model.groups) {
    const bool labelled = is_in_room(group.settings->labels, room);
    if (labelled) members.insert(group.units.begin(), group.units.end());
    if (labelled ||
        std::ranges::any_of(group.units, [&](const Unit* unit) { return is_in_room(unit->device->labels, room); }))
      scope.groups.push_back(&group);
  }
  for (const auto& unit : model.units) {
    if (is_in_room(unit.device->labels, room) || members.contains(&unit)) scope.units.push_back(&unit);
  }
  return completed(std::move(scope));
}

Scope scope_of(const Model& model, const Unit& unit) {
  Scope scope{model, {&unit}};
  for (const auto group : unit.device->groups) scope.groups.push_back(&model.groups[group]);
  return completed(std::move(scope));
}

std::vector<std::size_t> main_readings(const Unit& unit) {
  const auto& map = *unit.device->map;
  constexpr std::size_t most_readings = 4;
  auto points = map.main_temperatures;
  const auto add = [&](std::initializer_list<std::string_view> names, map::Kind kind = map::Kind::measurement) {
    for (const auto name : names) std::ranges::copy(map.instances(name, kind), std::back_inserter(points));
  };
  if (map.equipment == map::Equipment::chiller) {
    add({"return_water_temperature", "flow"});
  } else if (map.equipment == map::Equipment::meter) {
    // The total power. A count of energy has too many digits for a tile.
    if (const auto total = map.index_of("active_power")) points.push_back(*total);
  } else if (map.equipment == map::Equipment::sensor) {
    add({"humidity", "return_air_humidity"});
    add({"water_leak"}, map::Kind::alarm);
    // A distance exists only during a leak, and is then the thing to know.
    for (const auto* name : {"leak_distance", "leak_distance_feet"}) {
      if (const auto distance = map.index_of(name); distance && unit.value(*distance))
        points.insert(points.begin(), *distance);
    }
  } else {
    add({"return_air_humidity", "supply_air_temperature"});
  }
  if (points.empty()) {
    for (std::size_t i = 0; i < map.points.size(); ++i) {
      if (map.points[i].kind == map::Kind::measurement) points.push_back(i);
    }
  }
  points.resize(std::min(points.size(), most_readings));
  return points;
}

}  // namespace cooling::web::status
