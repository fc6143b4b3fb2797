#include "exporter/health/not_cooling.hpp"

#include <fmt/format.h>

#include <utility>

#include "exporter/health/air_trail.hpp"
#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

using map::Role;

// A sound unit at part load may keep a gap of only 2 to 4 K, but not at full demand.
constexpr double least_gap = 2;
constexpr double least_gap_at_full_demand = 4;
constexpr double full_demand = 0.95;
// Where only the output says that a unit cools, a valve that is barely open does not count.
constexpr double clear_demand = 0.5;

// A gap that swings about its limit is too small once it has been under it for this long in all.
constexpr Duration long_shortfall = 45min;
constexpr double clear_margin = 1.5;
constexpr Duration coil_chills = 3min;

}  // namespace

NotCooling::NotCooling(const map::Map& map)
    : map_(&map), applies_(can_have(Kind::unit_not_cooling, map)), outputs_(cooling_outputs(map)) {}

void NotCooling::remember(const Memo& memo) {
  memo.keep("cooling_since", cooling_since_);
  memo.keep("counted_at", counted_at_);
  memo.keep("shortfall", shortfall_);
}

std::optional<double> NotCooling::gap(const Observation& seen) const {
  std::optional<double> warmest;
  std::optional<double> coldest;
  for (const auto point : map_->with(Role::room_air)) warmest = std::max(warmest, seen.celsius(*map_, point));
  for (const auto role : {Role::supply_air, Role::coil}) {
    for (const auto point : map_->with(role)) {
      if (const auto air = seen.celsius(*map_, point)) coldest = std::min(*air, coldest.value_or(*air));
    }
  }
  // 24.4 − 22.4 is a hair under 2.
  return warmest && coldest ? std::optional(*warmest - *coldest + 1e-9) : std::nullopt;
}

std::optional<double> NotCooling::output(const Observation& seen) const {
  std::optional<double> highest;
  for (const auto point : outputs_) {
    if (const auto value = seen.value(point))
      highest = std::max(highest, std::optional(map_->points[point].unit.to_base(*value)));
  }
  return highest;
}

// By the most direct sign that can be read. A unit that dries the air heats it again on purpose.
Truth NotCooling::is_cooling(const Observation& seen, bool stopped) const {
  if (stopped || seen.is_any_on(map_->with(Role::heating))) return false;
  const auto demand = output(seen);
  if (demand >= full_demand) return true;
  for (const auto* signs : {&map_->compressors, &map_->with(Role::cooling)}) {
    if (std::ranges::any_of(*signs, [&](std::size_t point) { return seen.value(point).has_value(); }))
      return seen.is_any_on(*signs);
  }
  return demand ? Truth(*demand >= clear_demand) : std::nullopt;
}

void NotCooling::count_shortfall(double margin, TimePoint now) {
  const auto step = now - std::exchange(counted_at_, now).value_or(now);
  if (margin >= clear_margin || step > longest_gap) {
    shortfall_ = {};
  } else {
    shortfall_ = std::clamp<Duration>(shortfall_ + (margin < 0 ? step : -step / 4), {}, long_shortfall + 15min);
  }
}

void NotCooling::observe(const Observation& seen, bool stopped, Ledger& ledger) {
  if (!applies_) return;
  const auto kelvin = gap(seen);
  const auto cools = is_cooling(seen, stopped);
  if (cools != true || !kelvin) {
    cooling_since_ = cools == false ? std::nullopt : cooling_since_;
    if (cools == false) shortfall_ = {};
    counted_at_.reset();
    ledger.tell(Kind::unit_not_cooling, cools == false ? Truth(false) : std::nullopt);
    return;
  }
  cooling_since_ = cooling_since_.value_or(seen.now);
  const bool is_flat_out = output(seen) >= full_demand;
  const double margin = *kelvin - (is_flat_out ? least_gap_at_full_demand : least_gap);
  count_shortfall(margin, seen.now);
  // Each start of a mended unit begins with a small gap, which must not keep its finding alive.
  const bool fires = ledger.is_due(Kind::unit_not_cooling);
  const bool too_small =
      fires ? margin < 0 && seen.now - *cooling_since_ >= coil_chills : margin < 0 || shortfall_ >= long_shortfall;
  auto* finding = ledger.tell(Kind::unit_not_cooling, too_small);
  if (finding == nullptr) return;
  finding->title = is_flat_out
                       ? map::Text{fmt::format("At full demand it cools the air by only {:.1f} K", *kelvin),
                                   fmt::format("制冷需求已满，但空气仅降温 {:.1f} K", *kelvin)}
                       : map::Text{fmt::format("It is set to cool, but cools the air by only {:.1f} K", *kelvin),
                                   fmt::format("机组在制冷，但空气仅降温 {:.1f} K", *kelvin)};
}

}  // namespace cooling::health
