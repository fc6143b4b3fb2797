#include "exporter/health/judge.hpp"

#include <nlohmann/json.hpp>

#include "exporter/health/explain.hpp"
#include "exporter/health/fighting.hpp"
#include "exporter/health/groups.hpp"
#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

constexpr WallTime earliest_true_date = std::chrono::sys_days(std::chrono::year(2020) / 1 / 1);

void hand_on(auto& earlier, auto& next) {
  nlohmann::json known;
  earlier.remember(Memo::saving(known));
  next.remember(Memo::restoring(known));
}

BusState state_of(const source::BusSnapshot& bus, bool stalled) {
  if (stalled) return BusState::stalled;
  // A listener whose master has stopped is as cut off from its units as a bus without a link.
  return bus.up && !bus.master_fault ? BusState::up : BusState::down;
}

// By their `room` label, or else by their first group, or else by their bus.
std::vector<std::vector<std::size_t>> teams_of(const config::Config& config) {
  std::map<std::tuple<std::string, std::size_t, std::size_t>, std::vector<std::size_t>> by_place;
  for (std::size_t i = 0; i < config.devices.size(); ++i) {
    const auto& device = config.devices[i];
    if (!can_have(Kind::weak_unit, *device.map)) continue;
    const auto room = config::room_of(device.labels);
    const auto group = room.empty() && !device.groups.empty() ? device.groups.front() + 1 : 0;
    by_place[{room, group, room.empty() && group == 0 ? device.bus : 0}].push_back(i);
  }
  std::vector<std::vector<std::size_t>> teams;
  for (auto& [place, units] : by_place) {
    if (units.size() > 1) teams.push_back(std::move(units));
  }
  return teams;
}

auto rank(const Finding& finding) {
  const bool is_quiet = finding.state == State::suppressed;
  return std::tuple(is_quiet, !finding.is_hazard, finding.severity, finding.state, finding.is_ending, finding.kind,
                    finding.detail == "summary", finding.since);
}

}  // namespace

Judge::Judge(std::shared_ptr<const config::Config> config)
    : config_(std::move(config)), snapshots_(config_->devices.size()), upkeep_(*config_), teams_(teams_of(*config_)) {
  std::map<std::string, std::vector<std::size_t>> rooms;
  units_.reserve(config_->devices.size());
  for (const auto& device : config_->devices) {
    if (device.labels.contains("room") && device.map->cools()) rooms[device.labels.at("room")].push_back(units_.size());
    units_.emplace_back(device, config_->buses[device.bus].settings.name, units_.size());
  }
  for (auto& [room, units] : rooms) {
    if (units.size() > 1) rooms_.push_back(std::move(units));
  }
  for (const auto& bus : config_->buses) buses_.emplace_back(bus, buses_.size());
  for (const auto& group : config_->groups)
    groups_.emplace_back(About{.group = group.name}, groups_.size(), group.judging);
}

// One part at a time, since a large site's would take megabytes as one tree.
void Judge::take_over(Judge& earlier) {
  const auto& before = *earlier.config_;
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const auto& device = config_->devices[i];
    const auto* same = before.find(device.name);
    if (same == nullptr || before.identity(*same) != config_->identity(device)) continue;
    const auto index = before.device_index.at(device.name);
    hand_on(earlier.units_[index], units_[i]);
    // Values are by the index of their points, which an edit of the map may have moved.
    if (same->map->digest == device.map->digest) snapshots_[i] = earlier.snapshots_[index];
  }
  for (std::size_t i = 0; i < buses_.size(); ++i) {
    for (std::size_t old = 0; old < before.buses.size(); ++old) {
      if (before.buses[old].settings.name == config_->buses[i].settings.name) hand_on(earlier.buses_[old], buses_[i]);
    }
  }
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    for (std::size_t old = 0; old < before.groups.size(); ++old) {
      if (before.groups[old].name == config_->groups[i].name) hand_on(earlier.groups_[old], groups_[i]);
    }
  }
  hand_on(earlier.upkeep_, upkeep_);
  now_ = earlier.now_;
  wall_offset_ = earlier.wall_offset_;
}

void Judge::remember(const Memo& memo) {
  for (std::size_t i = 0; i < units_.size(); ++i)
    memo["devices"].keep(config_->identity(config_->devices[i]), units_[i]);
  for (std::size_t i = 0; i < buses_.size(); ++i) memo["buses"].keep(config_->buses[i].settings.name, buses_[i]);
  for (std::size_t i = 0; i < groups_.size(); ++i) memo["groups"].keep(config_->groups[i].name, groups_[i]);
  memo.keep("exporter", upkeep_);
}

// Threads read the clock before they take their turn here, so `now_` keeps the time from running backwards.
void Judge::observe(std::size_t device, std::shared_ptr<const source::DeviceSnapshot> snapshot, TimePoint now) {
  now_ = std::max(now_, now);
  snapshots_[device] = std::move(snapshot);
  units_[device].observe({*snapshots_[device], now_});
}

void Judge::show(std::size_t device, std::shared_ptr<const source::DeviceSnapshot> snapshot) {
  snapshots_[device] = std::move(snapshot);
}

Judgement Judge::judge(const Inputs& inputs, Moment moment) {
  const auto offset =
      std::chrono::duration_cast<Duration>(moment.wall.time_since_epoch()) - moment.steady.time_since_epoch();
  const bool clock_stepped = std::chrono::abs(offset - std::exchange(wall_offset_, offset).value_or(offset)) > 2s;
  now_ = std::max(now_, moment.steady);

  Judgement judgement;
  judge_units(inputs, judgement);
  for (const auto& suppression : inputs.suppressions) {
    if (suppression.until <= moment.wall) continue;
    judgement.suppressions.push_back(suppression);
    if (suppression.type == Suppression::Type::maintenance && config_->find(suppression.target) != nullptr)
      judgement.devices[config_->device_index.at(suppression.target)].in_maintenance = true;
  }
  std::span<const Verdict> rest = judgement.devices;
  for (std::size_t i = 0; i < buses_.size(); ++i) {
    const auto count = config_->buses[i].settings.devices.size();
    buses_[i].judge(inputs.buses[i], rest.first(count), now_);
    rest = rest.subspan(count);
  }
  judgement.groups = judge_groups(*config_, judgement.devices);
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    groups_[i].advance(now_);
    detect_shortage(config_->groups[i], judgement.groups[i], groups_[i]);
  }
  judge_rooms(judgement);
  upkeep_.judge(inputs.upkeep, now_);

  const auto conclude = [&](Ledger& ledger, Ledger* bus = nullptr, const map::Map* map = nullptr) {
    ledger.close_round();
    explain(ledger, bus, map, now_);
    ledger.count_starts();
    collect(ledger, moment, clock_stepped, judgement);
  };
  for (auto& bus : buses_) conclude(bus.ledger());
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const auto& device = config_->devices[i];
    const auto first_undecided = std::ssize(judgement.undecided);
    conclude(units_[i].ledger(), &buses_[device.bus].ledger(), device.map.get());
    // Prometheus holds what is undecided, and would go on paging for what maintenance quiets.
    if (find_suppression(judgement.suppressions, Suppression::Type::maintenance, device.name) != nullptr) {
      auto& all = judgement.undecided;
      const auto is_quieted = [](const Undecided& one) { return one.kind != Kind::threshold; };
      all.erase(std::remove_if(all.begin() + first_undecided, all.end(), is_quieted), all.end());
    }
    units_[i].list_undecided_alarms(judgement.undecided);
  }
  for (auto& group : groups_) conclude(group);
  conclude(upkeep_.ledger());
  std::ranges::stable_sort(judgement.findings, {}, rank);
  mark_quiet_units(judgement.findings, judgement.devices);
  return judgement;
}

void Judge::judge_units(const Inputs& inputs, Judgement& judgement) {
  static const source::DeviceSnapshot not_polled;
  judgement.devices.reserve(units_.size());
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const auto& device = config_->devices[i];
    const auto bus = state_of(inputs.buses[device.bus], !inputs.stalled.empty() && inputs.stalled[device.bus]);
    judgement.devices.push_back(units_[i].judge({snapshots_[i] ? *snapshots_[i] : not_polled, now_}, bus));
    upkeep_.judge_writes(device, inputs.upkeep, units_[i].ledger());
    detect_changed_settings(device, inputs.upkeep, units_[i].ledger());
  }
}

// What a unit's readings mean beside those of the others.
void Judge::judge_rooms(const Judgement& judgement) {
  for (const auto& room : rooms_) detect_fighting(room, judgement.devices, units_);
  const auto is_short = [&](std::size_t group) { return judgement.groups[group].condition == GroupCondition::too_few; };
  for (std::size_t i = 0; i < units_.size(); ++i)
    units_[i].warming().judge(std::ranges::any_of(config_->devices[i].groups, is_short), units_[i].ledger());
  std::vector<Turns::Mate> mates;
  for (const auto& team : teams_) {
    mates.clear();
    for (const auto unit : team) mates.push_back({&units_[unit].turns(), &units_[unit].warming().air()});
    const auto last_start = Turns::last_start(mates);
    for (const auto unit : team) units_[unit].turns().note_relief(last_start, units_[unit].warming().air());
    for (const auto unit : team) units_[unit].turns().judge(mates, now_, units_[unit].ledger());
  }
}

// A finding is dated once, so that its `since` stands still, and again only when someone has set the clock.
// A host without a clock battery sets it after each start, and only an earlier run knows what lies before the gap.
void Judge::collect(Ledger& ledger, Moment moment, bool clock_stepped, Judgement& judgement) const {
  for (auto& entry : ledger.entries()) {
    const bool keeps_its_date = entry.is_inherited && entry.finding.since > earliest_true_date;
    if ((clock_stepped && !keeps_its_date) || entry.finding.since == WallTime{})
      entry.finding.since = std::chrono::floor<std::chrono::seconds>(moment.wall - (moment.steady - entry.began));
    if (entry.is_off) continue;
    const auto suppressor = suppressor_of(entry, *config_, judgement.suppressions, judgement.devices, judgement.groups);
    // What was over before its suppression ended must not fire while it lingers.
    if (!suppressor.empty() || !entry.finding.is_ending) entry.suppressor = suppressor;
    auto& finding = judgement.findings.emplace_back(entry.finding);
    name_spares(finding, judgement);
    if (entry.flaps()) finding.title = {finding.title.en + " (comes and goes)", finding.title.zh + "（反复出现）"};
    if (entry.suppressor.empty()) continue;
    finding.state = State::suppressed;
    finding.suppressed_by = entry.suppressor;
  }
  ledger.list_undecided(judgement.undecided);
}

void Judge::name_spares(Finding& finding, const Judgement& judgement) const {
  const auto add_those_of = [&](std::size_t group) {
    for (const auto index : judgement.groups[group].can_start) {
      const auto& member = config_->groups[group].members[index].name;
      if (member != finding.about.device && std::ranges::count(finding.spares, member) == 0)
        finding.spares.push_back(member);
    }
  };
  const auto subject = row_of(finding.kind).subject;
  if (subject == Subject::group) add_those_of(finding.subject);
  if (subject == Subject::device) std::ranges::for_each(config_->devices[finding.subject].groups, add_those_of);
}

}  // namespace cooling::health
