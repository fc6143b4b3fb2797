#include "drivers/bus/glitches.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/map/family.hpp"

namespace cooling::bus {
namespace {

// Zeros that outlast this are the unit's own word, as from one that blanks its readings while it is off.
constexpr auto longest_restart = std::chrono::seconds(30);
constexpr double largest_temperature_step = 5;
constexpr double largest_humidity_step = 0.1;

bool is_far_from_zero(const map::Point& point, const map::Sample& last) {
  if (!point.is_number()) return false;
  if (map::counts_energy(point)) return last.raw > 0;
  const auto step = std::abs(last.raw * point.multiply / point.divide * point.unit.numerator / point.unit.denominator);
  return (point.unit.quantity == map::Quantity::temperature && step > largest_temperature_step) ||
         (point.unit.quantity == map::Quantity::humidity && step > largest_humidity_step);
}

}  // namespace

bool Glitches::doubts_zeros(const map::Map& map, std::span<const std::size_t> points, TimePoint now) {
  bool changes_something = false;
  for (const auto point : points) {
    auto& known = known_[point];
    if (!known.last || known.last->raw == 0) continue;
    changes_something = true;
    if (!known.zero_since && is_far_from_zero(map.points[point], *known.last)) known.zero_since = now;
  }
  // Zeros among states and alarms look plausible by themselves, but not beside those of a temperature.
  return changes_something && std::ranges::any_of(known_, [now](const Known& known) {
           return known.zero_since && now - *known.zero_since < longest_restart;
         });
}

std::optional<map::Sample> Glitches::sift(const map::Map& map, std::size_t point,
                                          const std::optional<map::Sample>& sample) {
  auto& known = known_[point];
  const bool counts = map::counts_energy(map.points[point]);
  const bool falls = counts && sample && known.last && sample->value < known.last->value;
  if (!std::exchange(known.fell, falls) && falls) return std::nullopt;
  known.zero_since.reset();
  if (sample || !counts) known.last = sample;
  return sample;
}

}  // namespace cooling::bus
