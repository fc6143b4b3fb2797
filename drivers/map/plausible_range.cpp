#include "drivers/map/plausible_range.hpp"

namespace cooling::map {

std::optional<Range> physical_range(Quantity quantity) {
  switch (quantity) {
    case Quantity::temperature: return Range{-60, 160};
    case Quantity::humidity:
    case Quantity::share: return Range{0, 1};
    case Quantity::pressure: return Range{-1e5, 150e5};
    case Quantity::flow: return Range{0, 1e5};
    case Quantity::current: return Range{0, 3000};
    case Quantity::voltage: return Range{-100, 15000};
    case Quantity::frequency: return Range{0, 500};
    case Quantity::speed: return Range{0, 30000};
    default: return std::nullopt;
  }
}

std::optional<Range> plausible_range(const Point& point) {
  if (!point.is_number()) return std::nullopt;
  if (point.valid) return point.valid;
  if (point.write && point.write->range && !point.write->range_is_guard) return point.write->range;
  const auto range = physical_range(point.unit.quantity);
  if (!range) return std::nullopt;
  // A setting may be a calibration offset, which can be negative.
  const auto least = point.kind == Kind::setting && range->min == 0 ? -range->max : range->min;
  return Range{point.unit.from_base(least), point.unit.from_base(range->max)};
}

}  // namespace cooling::map
