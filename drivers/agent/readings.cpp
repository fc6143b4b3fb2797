#include "drivers/agent/readings.hpp"

namespace cooling::agent {
namespace {

std::optional<map::Sample> sample_of(const map::Point& point, const Reading& reading) {
  if (reading.state != Reading::State::number) return std::nullopt;
  return decode(point, static_cast<std::uint64_t>(reading.number));
}

}  // namespace

void Readings::accept(const map::Map& map, const std::vector<Reading>& readings, TimePoint now) {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (readings[i].state == Reading::State::unread) continue;
    points_[i].reading = readings[i];
    points_[i].read_at = now;
    ++points_[i].times_read;
    points_[i].has_existed = points_[i].has_existed || readings[i].state != Reading::State::absent;
  }
  for (std::size_t i = 0; i < points_.size(); ++i) {
    auto& known = points_[i];
    const auto sample = value(map, i);
    // A value from while its gate was shut must not show when the gate opens.
    if (!sample && sample_of(map.points[i], known.reading)) known.reading.state = Reading::State::no_reading;
    if (!sample || map.points[i].kind != map::Kind::alarm) continue;
    const bool raised = sample->value != 0;
    if (raised && !known.was_raised) ++known.raised;
    known.was_raised = raised;
  }
}

bool Readings::expire(TimePoint cutoff) {
  bool changed = false;
  for (auto& known : points_) {
    if (known.read_at >= cutoff || known.reading.state == Reading::State::unread) continue;
    known.reading = {};
    changed = true;
  }
  return changed;
}

bool Readings::is_not_fitted(const map::Map& map, std::size_t point) const {
  const auto& known = points_[point];
  return map.points[point].optional && known.reading.state == Reading::State::absent && !known.has_existed;
}

std::optional<bool> Readings::applies(const map::Map& map, std::size_t point) const {
  std::optional open = true;
  for (const auto& gate : map.points[point].gates) {
    if (is_not_fitted(map, gate.point)) continue;
    const auto state = sample_of(map.points[gate.point], points_[gate.point].reading);
    if (state && (state->value != 0) != gate.open_when) return false;
    if (!state) open.reset();
  }
  return open;
}

std::optional<map::Sample> Readings::value(const map::Map& map, std::size_t point) const {
  return applies(map, point) == true ? sample_of(map.points[point], points_[point].reading) : std::nullopt;
}

void Readings::fill(const map::Map& map, source::DeviceSnapshot& snapshot) const {
  snapshot.values.resize(points_.size());
  snapshot.raised.resize(points_.size());
  snapshot.times_read.resize(points_.size());
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const auto& point = map.points[i];
    const auto& reading = points_[i].reading;
    const bool is_alarm = point.kind == map::Kind::alarm;
    snapshot.values[i] = value(map, i);
    snapshot.raised[i] = points_[i].raised;
    snapshot.times_read[i] = points_[i].times_read;
    const bool senseless = reading.state == Reading::State::number && !sample_of(point, reading);
    if (senseless && point.is_number()) snapshot.left_out[i] = static_cast<std::uint64_t>(reading.number);
    const bool is_blind = is_alarm && !snapshot.values[i] && applies(map, i) != false;
    if (is_not_fitted(map, i)) {
      if (is_alarm) snapshot.accepted_alarms.push_back(i);
    } else if (snapshot.tried && (reading.state <= Reading::State::absent || is_blind)) {
      ++snapshot.unread.at(static_cast<std::size_t>(point.kind));
    }
  }
}

bool is_cut_off(const map::Map& map, const std::vector<Reading>& readings) {
  const auto point = map.agent->down_if;
  const auto sample = point ? sample_of(map.points[*point], readings[*point]) : std::nullopt;
  return sample && sample->value != 0;
}

bool has_data(const map::Map& map, const std::vector<Reading>& readings) {
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (readings[i].state >= Reading::State::no_reading && i != map.agent->down_if) return true;
  }
  return false;
}

}  // namespace cooling::agent
