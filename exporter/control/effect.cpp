#include "exporter/control/effect.hpp"

namespace cooling::control {
namespace {

// Some command registers cannot be read, and some read the same whatever the unit was told.
bool reads_back(const map::Point& point) {
  return point.write && !point.write_only && (!point.write->confirm || point.write->confirm_command);
}

std::optional<std::size_t> running_status(const map::Map& map, const map::Point& point) {
  return point.is_power() ? map.running_point(point) : std::nullopt;
}

std::optional<bool> flag(const std::optional<map::Sample>& sample) {
  return sample ? std::optional(sample->value != 0) : std::nullopt;
}

bool does_not_apply(const map::Point& alarm, const source::Values& values) {
  return std::ranges::any_of(alarm.gates, [&](const auto& gate) {
    return flag(values[gate.point]).value_or(gate.open_when) != gate.open_when;
  });
}

void observe_alarms(const map::Map& map, const map::Channel& channel, const source::Values& values, Observation& seen) {
  seen.tripped = std::ranges::any_of(channel.trips, [&](auto trip) { return flag(values[trip]).value_or(false); });
  for (const auto index : channel.stoppers) {
    const auto& alarm = map.points[index];
    if (flag(values[index]).value_or(false) && seen.stopping_alarm.empty()) seen.stopping_alarm = alarm.name;
    if (!values[index] && !does_not_apply(alarm, values) && seen.unknown_alarm.empty()) seen.unknown_alarm = alarm.name;
  }
}

}  // namespace

std::vector<std::size_t> evidence_points(const map::Map& map, std::size_t point) {
  const auto& rule = map.points[point].write;
  std::vector<std::size_t> points;
  points.reserve(4);
  if (rule && rule->confirm) points.push_back(rule->confirm->point);
  if (reads_back(map.points[point])) points.push_back(point);
  return points;
}

std::vector<std::size_t> points_to_read(const map::Map& map, std::size_t point) {
  auto points = evidence_points(map, point);
  if (const auto running = running_status(map, map.points[point])) points.push_back(*running);
  return points;
}

std::vector<std::size_t> alarm_points(const map::Map& map, std::size_t power) {
  const auto* channel = map.channel_of(map.points[power]);
  if (channel == nullptr) return {};
  auto points = channel->trips;
  for (const auto alarm : channel->stoppers) {
    points.push_back(alarm);
    for (const auto& gate : map.points[alarm].gates) points.push_back(gate.point);
  }
  return points;
}

Observation observe(const map::Map& map, std::size_t point, const source::Values& values) {
  const auto& written = map.points[point];
  const auto* confirm = written.write && written.write->confirm ? &*written.write->confirm : nullptr;
  const auto running = running_status(map, written);
  Observation seen;
  if (confirm == nullptr && !running) {
    if (reads_back(written) && values[point]) seen.value = values[point]->value;
    return seen;
  }
  std::optional<bool> state;
  if (confirm == nullptr) {
    state = flag(values[*running]);
  } else if (const auto& sample = values[confirm->point]) {
    state = is_on(confirm->codes, sample->raw);
  }
  seen.running = running ? flag(values[*running]) : state;
  seen.stopped = seen.running == false && state != true;
  if (running) observe_alarms(map, *map.channel_of(written), values, seen);
  if (reads_back(written)) {
    seen.commanded = flag(values[point]);
    // A unit whose command is not known may be about to stop.
    if (!seen.commanded && seen.running == true) seen.running.reset();
    if (seen.commanded != state) return seen;
  }
  if (state) seen.value = *state ? 1 : 0;
  return seen;
}

}  // namespace cooling::control
