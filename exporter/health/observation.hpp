// What the judges of a unit are given each time: its snapshot, and the time. They read no clock themselves.
#pragma once

#include <algorithm>

#include "drivers/source/snapshot.hpp"

namespace cooling::health {

struct Observation {
  const source::DeviceSnapshot& snapshot;
  TimePoint now;

  // A snapshot without values stands for a unit of which nothing is known.
  std::optional<double> value(std::size_t point) const {
    if (point >= snapshot.values.size()) return std::nullopt;
    const auto& sample = snapshot.values[point];
    return sample ? std::optional(sample->value) : std::nullopt;
  }
  bool is_on(std::size_t point) const { return value(point).value_or(0) != 0; }
  bool is_any_on(const std::vector<std::size_t>& points) const {
    return std::ranges::any_of(points, [this](std::size_t point) { return is_on(point); });
  }
  // Nothing too for a point that is not in degrees.
  std::optional<double> celsius(const map::Map& map, std::size_t point) const {
    const auto& unit = map.points[point].unit;
    const auto reading = value(point);
    return reading && unit.quantity == map::Quantity::temperature ? std::optional(unit.to_base(*reading))
                                                                  : std::nullopt;
  }
  bool answers() const { return snapshot.tried && snapshot.up; }
  bool is_silent() const { return snapshot.tried && !snapshot.up; }
};

}  // namespace cooling::health
