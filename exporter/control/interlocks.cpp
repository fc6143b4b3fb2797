#include "exporter/control/interlocks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "exporter/config/twins.hpp"

namespace cooling::control {
namespace {

using config::Interlock;
using config::Member;

// The members that an "off" would leave cooling, and why each of the others is not among them.
struct Count {
  std::vector<const Member*> cooling;
  std::string causes;
};

const PointHistory& history_of(const Situation& situation, const Member& member) {
  return situation.history.of(situation.config, situation.config.devices[member.device], member.power);
}

bool is_ordered(const Situation& situation, const Member& member, const Order& order) {
  const auto device = static_cast<std::size_t>(order.device - situation.config.devices.data());
  return (member.device == device && member.power == order.index) || std::ranges::count(member.twins, device) > 0;
}

// What bars a member whatever its power state. Empty if nothing does.
std::string why_barred(const Situation& situation, const Member& member) {
  const auto& devices = situation.config.devices;
  if (situation.maintenance.contains(devices[member.device].name)) return "is in maintenance";
  if (!member.twins.empty()) return fmt::format("may be the same unit as \"{}\"", devices[member.twins.front()].name);
  return "";
}

std::string why_not_running(const PointHistory& history, Ticket since) {
  const auto* seen = history.observation(since);
  switch (power_of(history, since)) {
    case Power::running: return "";
    case Power::stopping:
      return seen != nullptr && seen->commanded == false ? "is still commanded off" : "is being switched off";
    case Power::stopped:
    case Power::starting: return "is not running";
    default: return seen != nullptr && seen->down ? "is down" : "is unknown";
  }
}

std::string why_not_cooling(const PointHistory& history, Ticket since) {
  const auto* seen = history.observation(since);
  if (seen == nullptr || seen->running != true || !history.has_read_alarms(since)) return "is unknown";
  if (!seen->stopping_alarm.empty()) return "cannot cool: it has the alarm " + seen->stopping_alarm;
  if (!seen->unknown_alarm.empty()) return "is unknown: it has no value for the alarm " + seen->unknown_alarm;
  return "";
}

// Adapters can swap names, and hosts their addresses. So an "off" that may yet take effect is charged to a unit that
// could have got it, unless the one it was meant for would otherwise count, and is already left out for it.
void subtract_offs(const Situation& situation, const UnitId& unit, std::string_view point, const PointHistory& history,
                   bool one_is_charged, Count& count) {
  const auto could_have_got_it = [&](const Member* member) {
    const auto& device = situation.config.devices[member->device];
    const auto channel = map::instance_of(device.map->points[member->power].name);
    return unit_of(situation.config, device) != unit && config::may_be_same_address(device.address, unit.address) &&
           (channel.empty() || map::instance_of(point).empty() || channel == map::instance_of(point));
  };
  for (auto off = one_is_charged ? 1U : 0U; off < history.recent_offs(situation.now); ++off) {
    const auto member = std::ranges::find_if(count.cooling, could_have_got_it);
    if (member == count.cooling.end()) return;
    count.causes += fmt::format(R"(; "{}" has the address of "{}", and may have got its "off" if their ports swapped)",
                                (*member)->name, history.device_name);
    count.cooling.erase(member);
  }
}

void subtract_stray_offs(const Situation& situation, const Interlock& interlock, const Order& order, Count& count) {
  const auto& config = situation.config;
  for (const auto& member : interlock.members) {
    const auto& history = history_of(situation, member);
    const auto& device = config.devices[member.device];
    const bool charged = history.has_pending_off() && !is_ordered(situation, member, order) &&
                         why_barred(situation, member).empty() && why_not_cooling(history, situation.since).empty();
    subtract_offs(situation, unit_of(config, device), device.map->points[member.power].name, history, charged, count);
  }
  // A device that a reload took out may have been another name for a member.
  for (const auto& [key, history] : situation.history.points()) {
    if (history.device == nullptr && config.find(history.device_name) == nullptr)
      subtract_offs(situation, key.first, key.second, history, false, count);
  }
}

// Nothing unless the order would leave the interlock short.
std::optional<Count> shortfall(const Situation& situation, const Interlock& interlock, const Order& order) {
  const auto ordered = [&](const Member& member) { return is_ordered(situation, member, order); };
  if (!order.switches_off() || std::ranges::none_of(interlock.members, ordered)) return std::nullopt;
  Count count;
  for (const auto& member : interlock.members) {
    auto cause = why_barred(situation, member);
    if (ordered(member) && member.twins.empty()) continue;
    if (cause.empty()) cause = why_not_running(history_of(situation, member), situation.since);
    if (cause.empty()) cause = why_not_cooling(history_of(situation, member), situation.since);
    if (cause.empty()) {
      count.cooling.push_back(&member);
    } else {
      count.causes += fmt::format("; \"{}\" {}", member.name, cause);
    }
  }
  subtract_stray_offs(situation, interlock, order, count);
  return count.cooling.size() < interlock.min_running ? std::optional(std::move(count)) : std::nullopt;
}

}  // namespace

Power power_of(const PointHistory& history, Ticket since) {
  const auto* seen = history.observation(since);
  if (seen != nullptr && seen->tripped) return Power::stopped;
  if (seen != nullptr && seen->running == false)
    return history.may_start() || seen->commanded == true ? Power::starting : Power::stopped;
  if (history.may_stop()) return Power::stopping;
  if (seen == nullptr || !seen->running) return Power::unknown;
  return seen->commanded == false ? Power::stopping : Power::running;
}

std::optional<Outcome> check_interlocks(const Situation& situation, const Order& order) {
  for (const auto& interlock : situation.config.writes->interlocks) {
    if (const auto count = shortfall(situation, interlock, order)) {
      return rejection(409, "interlock",
                       fmt::format("this would leave {} of its group running, and {} must{}", count->cooling.size(),
                                   interlock.min_running, count->causes));
    }
  }
  return std::nullopt;
}

const Member* member_to_read(const Situation& situation, const Order& order) {
  for (const auto& interlock : situation.config.writes->interlocks) {
    if (!shortfall(situation, interlock, order)) continue;
    for (const auto& member : interlock.members) {
      if (!is_ordered(situation, member, order) && why_barred(situation, member).empty() &&
          history_of(situation, member).needs_reading(situation.since))
        return &member;
    }
  }
  return nullptr;
}

}  // namespace cooling::control
