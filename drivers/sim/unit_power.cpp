// The part of `Unit` that starts, stops and trips it. Points are found by their names in the vocabulary.
#include <fmt/format.h>

#include <stdexcept>

#include "drivers/sim/unit.hpp"

namespace cooling::sim {
namespace {

// "_2" for channel 2, and empty for the whole unit.
std::string suffix_of(const std::string& number) { return number.empty() ? "" : '_' + number; }

// The suffixes of the unit's channels, or of the one asked for. A unit without channels has one empty suffix.
std::vector<std::string> channels(const map::Map& map, std::string_view number) {
  std::vector<std::string> found;
  for (const auto& channel : map.channels) {
    if (number.empty() || channel.number == number) found.push_back(suffix_of(channel.number));
  }
  if (found.empty() && !number.empty())
    throw std::invalid_argument(fmt::format("{} has no channel \"{}\"", map.name, number));
  if (found.empty()) found.emplace_back();
  return found;
}

// A map without `stopped_by_fault` shows a trip as the alarm that caused it.
const map::Point& trip_alarm(const map::Map& map, const std::string& channel) {
  for (const auto* name : {"stopped_by_fault", "fan_fault", "system_alarm"}) {
    if (const auto* alarm = map.find(name + channel)) return *alarm;
  }
  for (const auto& point : map.points) {
    const bool critical = point.kind == map::Kind::alarm && point.severity == map::Severity::critical;
    if (critical && point.name.ends_with(channel)) return point;
  }
  throw std::invalid_argument(fmt::format("{} has no critical alarm that could show a trip", map.name));
}

}  // namespace

bool Unit::reads_on(const map::Point& point) const { return get(point).value_or(map::Sample{}).value != 0; }

bool Unit::runs() const {
  if (map_->channels.empty())
    return std::ranges::none_of(trips_, [this](const auto& trip) { return reads_on(*trip.second.alarm); });
  return std::ranges::any_of(map_->channels, [this](const auto& one) { return reads_on(map_->points[one.running]); });
}

// Null also once its alarm has been cleared by another command.
Unit::Trip* Unit::trip_of(const std::string& channel) {
  const auto found = trips_.find(channel);
  return found != trips_.end() && reads_on(*found->second.alarm) ? &found->second : nullptr;
}

void Unit::trip(std::string_view number) {
  for (const auto& channel : channels(*map_, number)) {
    if (trip_of(channel) != nullptr) continue;
    const auto& alarm = trip_alarm(*map_, channel);
    const auto* running = map_->find("running" + channel);
    trips_[channel] = {&alarm, running, running != nullptr ? memory_.get(*running, running->location) : 0};
    // The alarm comes last, since both may be codes of one register.
    if (running != nullptr) set(*running, 0);
    set(alarm, 1);
  }
}

void Unit::reset(std::string_view number) {
  for (const auto& channel : channels(*map_, number)) {
    if (const auto* trip = trip_of(channel)) {
      set(*trip->alarm, 0);
      if (trip->state != nullptr) set_bits(*trip->state, trip->bits_after);
    }
    trips_.erase(channel);
  }
}

void Unit::switch_power(bool on, std::string_view number) {
  for (const auto& channel : channels(*map_, number)) {
    const auto* power = map_->find("power" + channel);
    const auto* running = map_->find("running" + channel);
    if (on && trip_of(channel) != nullptr) throw std::invalid_argument("it has tripped; reset it first");
    if (power != nullptr && power->write && power->write->confirm) {
      if (!power->write_only) set(*power, on ? 1 : 0);
      command(*power, on, std::nullopt);
    } else if (running == nullptr) {
      throw std::invalid_argument(fmt::format("{} does not say whether it runs", map_->name));
    } else if (auto* trip = trip_of(channel)) {
      trip->bits_after = std::get<std::uint64_t>(encode(*running, 0));
    } else {
      set(*running, on ? 1 : 0);
    }
  }
}

// Without a time it acts at once. A tripped unit keeps a power command for after its reset.
void Unit::command(const map::Point& point, bool on, std::optional<TimePoint> at) {
  const auto& confirm = *point.write->confirm;
  const auto* state = &map_->points[confirm.point];
  const auto bits = static_cast<std::uint64_t>((on ? confirm.codes.on : confirm.codes.off).front());
  if (auto* trip = point.is_power() ? trip_of(suffix_of(point.channel)) : nullptr) {
    *trip = {trip->alarm, state, bits};
  } else if (at) {
    effects_.emplace(*at, std::pair(state, bits));
  } else {
    set_bits(*state, bits);
  }
}

}  // namespace cooling::sim
