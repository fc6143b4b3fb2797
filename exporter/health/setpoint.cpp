#include "exporter/health/setpoint.hpp"

namespace cooling::health {
namespace {

// A setpoint in force has no range of its own, so it takes that of the one which is written. Where the map gives none,
// a setpoint must be one that a cooling unit could have.
bool is_in_range(const map::Map& map, const map::Point& setpoint, double value) {
  constexpr std::string_view active = "active_";
  const auto* written = setpoint.name.starts_with(active) ? map.find(setpoint.name.substr(active.size())) : nullptr;
  for (const auto* point : {&setpoint, written}) {
    if (point != nullptr && point->write && point->write->range && point->unit.quantity == setpoint.unit.quantity)
      return point->write->range->holds(convert(value, setpoint.unit, point->unit));
  }
  const bool is_humidity = setpoint.unit.quantity == map::Quantity::humidity;
  return (is_humidity ? map::Range{0.1, 0.9} : map::Range{-20, 45}).holds(setpoint.unit.to_base(value));
}

}  // namespace

Setpoint::Setpoint(const map::Map& map, const map::Point& measurement, bool highest)
    : map_(&map), unit_(&measurement.unit), highest_(highest) {
  const auto quantity = measurement.unit.quantity;
  if (quantity != map::Quantity::temperature && quantity != map::Quantity::humidity) return;
  const std::string general = quantity == map::Quantity::temperature ? "temperature_setpoint" : "humidity_setpoint";
  const auto own = std::string(map::without_instance(measurement.name)) + "_setpoint";
  for (const auto& name : {"active_" + own, own, "active_" + general, general}) {
    points_ = map.instances(name, map::Kind::setting);
    std::erase_if(points_, [&](std::size_t point) { return map.points[point].unit.quantity != quantity; });
    const auto same_number = std::ranges::find(points_, map::instance_of(measurement.name), [&](std::size_t point) {
      return map::instance_of(map.points[point].name);
    });
    if (same_number != points_.end()) points_ = {*same_number};
    if (!points_.empty()) break;
  }
}

void Setpoint::observe(const Observation& seen) {
  std::optional<double> found;
  for (const auto point : points_) {
    auto value = seen.value(point);
    if (value && !is_in_range(*map_, map_->points[point], *value)) continue;
    if (value) value = convert(*value, map_->points[point].unit, *unit_);
    if (value && (!found || (highest_ ? *value > *found : *value < *found))) found = value;
  }
  if (found) value_ = found;
}

}  // namespace cooling::health
