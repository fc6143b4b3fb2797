#include "exporter/health/groups.hpp"

#include <fmt/format.h>

namespace cooling::health {
namespace {

GroupCondition condition_of(const config::Group& group, const GroupVerdict& counts) {
  const auto needed = group.min_running;
  if (counts.running < needed)
    return counts.running + counts.unseen < needed ? GroupCondition::too_few : GroupCondition::unknown;
  if (counts.spare > 0 || group.members.size() == needed) return GroupCondition::ok;
  return counts.unseen > 0 ? GroupCondition::unknown : GroupCondition::no_spare;
}

}  // namespace

bool is_silent_bus(std::span<const Verdict> units) {
  return units.size() > 1 &&
         std::ranges::any_of(units, [](const Verdict& unit) { return unit.tried && !unit.answers; }) &&
         std::ranges::all_of(units,
                             [](const Verdict& unit) { return !unit.cut_off && (!unit.answers || unit.missed_last); });
}

std::vector<bool> silent_buses(const config::Config& config, std::span<const Verdict> devices) {
  std::vector<bool> silent;
  silent.reserve(config.buses.size());
  for (const auto& bus : config.buses) {
    silent.push_back(is_silent_bus(devices.first(bus.settings.devices.size())));
    devices = devices.subspan(bus.settings.devices.size());
  }
  return silent;
}

std::vector<GroupVerdict> judge_groups(const config::Config& config, const std::vector<Verdict>& devices) {
  const auto silent = silent_buses(config, devices);
  std::vector<GroupVerdict> groups;
  groups.reserve(config.groups.size());
  for (const auto& group : config.groups) {
    auto& counts = groups.emplace_back();
    std::size_t others_running = 0;  // than those in maintenance
    for (std::size_t i = 0; i < group.members.size(); ++i) {
      const auto& member = group.members[i];
      const auto& unit = devices[member.device];
      const auto& duty = unit.duty(member.running);
      const bool hidden = !unit.tried || unit.cut_off || duty.is_unknown || silent[config.devices[member.device].bus];
      counts.running += duty.cools ? 1 : 0;
      counts.unseen += hidden && !duty.cools ? 1 : 0;
      if (unit.in_maintenance) continue;
      others_running += duty.cools ? 1 : 0;
      counts.available += duty.available ? 1 : 0;
      if (duty.available && !duty.cools && !hidden && !unit.channels.empty()) counts.can_start.push_back(i);
    }
    // A member in maintenance is no spare. While it runs, it is available only as far as the others do not suffice.
    counts.available += std::min(counts.running, group.min_running) - std::min(others_running, group.min_running);
    counts.spare = counts.available - std::min(counts.available, group.min_running);
    counts.condition = condition_of(group, counts);
  }
  return groups;
}

// Each ends only when it is seen to be over. Neither does so because things got worse, or because a dead bus hides
// them.
void detect_shortage(const config::Group& group, const GroupVerdict& verdict, Ledger& ledger) {
  const auto condition = verdict.condition;
  Key too_few(Kind::group_short);
  too_few.severity = group.severity;
  const bool enough = verdict.running >= group.min_running;
  if (auto* finding =
          ledger.tell(too_few, enough || condition == GroupCondition::too_few ? Truth(!enough) : std::nullopt)) {
    const auto& [en, zh] = too_few.row->title;
    finding->title = {fmt::format("{}: {} of {}", en, verdict.running, group.min_running),
                      fmt::format("{}：运行 {} 台，需要 {} 台", zh, verdict.running, group.min_running)};
  }
  const bool is_clear = condition == GroupCondition::ok || condition == GroupCondition::no_spare;
  ledger.tell(Kind::group_no_spare, is_clear ? Truth(condition == GroupCondition::no_spare) : std::nullopt);
}

}  // namespace cooling::health
