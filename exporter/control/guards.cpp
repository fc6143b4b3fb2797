#include "exporter/control/guards.hpp"

#include <fmt/format.h>

#include "drivers/map/plausible_range.hpp"

namespace cooling::control {
namespace {

// A guard is only the map author's choice, and the panel may allow more: its own width again, on either side.
std::optional<map::Range> believable_range(const map::Point& point) {
  const auto& rule = *point.write;
  if (!rule.range || !rule.range_is_guard) return plausible_range(point);
  const auto width = rule.range->max - rule.range->min;
  return map::Range{rule.range->min - width, rule.range->max + width};
}

std::optional<std::string> why_implausible(const Order& order, const std::optional<map::Sample>& sample) {
  const auto& point = order.point();
  if (!sample) return "holds no valid value";
  if (point.kind == map::Kind::state && point.state_with_code(sample->value) == nullptr)
    return fmt::format("holds {}, a code that the map does not list", map::number_text(sample->raw));
  if (!point.is_number()) return std::nullopt;
  const auto& limits = order.device->writable.at(order.index);
  const auto range = believable_range(point);
  if (!range || range->holds(sample->value) || (limits && limits->holds(sample->value))) return std::nullopt;
  return fmt::format("reads {}, outside {} to {}", map::number_text(sample->value), map::number_text(range->min),
                     map::number_text(range->max));
}

}  // namespace

std::optional<Outcome> check_rate(const config::Config& config, const Order& order, const PointHistory& history,
                                  TimePoint now) {
  const auto per_hour = config.writes->max_per_hour;
  const auto wait = history.wait_for_rate(per_hour, now);
  if (wait == Duration::zero() || order.switches_on()) return std::nullopt;
  auto refusal =
      rejection(429, "rate_limited",
                fmt::format("{} writes were sent to this point within the hour, which is the limit", per_hour));
  refusal.retry_after = static_cast<int>(std::chrono::ceil<std::chrono::seconds>(wait).count());
  return refusal;
}

std::optional<Outcome> check_plausible(const Order& order, const source::Values& values) {
  const auto& point = order.point();
  // A clock that has lost its time is the very one to be set.
  if (point.write_only || point.kind == map::Kind::command || point.kind == map::Kind::clock) return std::nullopt;
  const auto cause = why_implausible(order, values[order.index]);
  if (!cause) return std::nullopt;
  return rejection(409, "implausible",
                   fmt::format("nothing was sent: {} {}; is {} the right map, and {} the right address?", point.name,
                               *cause, order.device->map->name, order.device->address));
}

}  // namespace cooling::control
