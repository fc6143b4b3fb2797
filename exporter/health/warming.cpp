#include "exporter/health/warming.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

// An overcooled room comes back faster than this, but stays below `warm_celsius`.
constexpr double warm_celsius = 25;
constexpr Duration rise_within = 30min;
constexpr double rise_kelvin = 3 - 1e-6;
// Rows that are 15 minutes apart may cut the steepest half hour in two. Three of their steps hold all of it, and two
// of them more than a weak unit's air gains in that time.
constexpr Duration longer_rise_within = 45min;
constexpr double longer_rise_kelvin = 3.5 - 1e-6;
constexpr double steep_kelvin = 2.5;

// It is over when the air has come down by so much, or has gained no more for so long.
constexpr double fall_kelvin = 1.5;
constexpr double gain_kelvin = 0.3;
constexpr Duration level_for = 1h;

// A probe in a unit that has stood still for the whole window takes this long to show the air that its fan draws.
constexpr Duration probe_settles = 3min;

}  // namespace

void ProbeWarming::Rise::remember(const Memo& memo) {
  memo.keep("from", from);
  memo.keep("peak", peak);
  memo.keep("last_gain", last_gain);
  memo.keep("is_confirmed", is_confirmed);
}

void ProbeWarming::remember(const Memo& memo) {
  memo.keep("reading", reading_);
  memo.keep("air", air_);
  memo.keep("stopped_since", stopped_since_);
  memo.keep("counts_from", counts_from_);
  memo.keep("rise", rise_);
}

void ProbeWarming::observe(const Observation& seen, bool unit_is_stopped) {
  const auto celsius = seen.celsius(*map_, point_);
  truth_.reset();
  if (!celsius) return;
  follow_fan(unit_is_stopped, seen.now);
  if (reading_.take(seen, point_)) {
    air_.add({seen.now, *celsius});
    if (rise_) follow_rise({seen.now, *celsius});
    if (!rise_) look_for_rise({seen.now, *celsius});
  }
  const bool is_warming = rise_ && rise_->is_confirmed;
  if (is_warming || *celsius <= warm_celsius || air_.reaches_back_to(seen.now - rise_within)) truth_ = is_warming;
}

void ProbeWarming::follow_fan(bool unit_is_stopped, TimePoint now) {
  if (!unit_is_stopped && stopped_since_ && now - *stopped_since_ > rise_within + 1min) {
    // Where readings are far apart, the probe has settled by the first.
    const bool is_watched_closely = air_.latest() && now - air_.latest()->at < probe_settles;
    counts_from_ = is_watched_closely ? now + probe_settles : now;
  }
  stopped_since_ = unit_is_stopped ? std::optional(stopped_since_.value_or(now)) : std::nullopt;
}

std::optional<AirTrail::Reading> ProbeWarming::start_of_rise(const AirTrail::Reading& latest) const {
  const auto lowest_within = [&](Duration time) {
    return air_.lowest_since(std::max(latest.at - time - lateness, counts_from_.value_or(TimePoint::min())));
  };
  const auto recent = lowest_within(rise_within);
  if (!recent || latest.celsius - recent->celsius >= rise_kelvin) return recent;
  const auto earlier = lowest_within(longer_rise_within);
  if (!earlier || latest.celsius - earlier->celsius < longer_rise_kelvin || air_.has_gap_since(earlier->at))
    return std::nullopt;
  const bool began_steeply =
      air_.highest_between(earlier->at, earlier->at + rise_within + 2 * lateness) > earlier->celsius + steep_kelvin;
  return began_steeply || latest.celsius > recent->celsius + steep_kelvin ? earlier : std::nullopt;
}

void ProbeWarming::look_for_rise(const AirTrail::Reading& latest) {
  if (latest.celsius <= warm_celsius || !air_.previous()) return;
  const auto from = start_of_rise(latest);
  if (!from) return;
  // A reading on the way up bears it out as well as a later one would, and saves a row's time.
  const bool is_confirmed = air_.previous()->celsius - from->celsius >= (latest.celsius - from->celsius) / 3 &&
                            latest.at - air_.previous()->at > 2min;
  rise_ = {*from, latest, latest, is_confirmed};
}

void ProbeWarming::follow_rise(const AirTrail::Reading& latest) {
  auto& [from, peak, last_gain, is_confirmed] = *rise_;
  const auto previous = air_.previous().value_or(latest);
  const auto lower = std::ranges::min(previous, latest, {}, &AirTrail::Reading::celsius);
  const double higher = std::max(previous.celsius, latest.celsius);
  if (!is_confirmed) {
    is_confirmed = latest.celsius > warm_celsius && latest.celsius - from.celsius >= rise_kelvin &&
                   latest.at - peak.at <= longest_gap;
    peak = last_gain = lower;
    if (!is_confirmed) rise_.reset();
    return;
  }
  if (lower.celsius > peak.celsius) peak = lower;
  if (lower.celsius >= last_gain.celsius + gain_kelvin) last_gain = {latest.at, lower.celsius};
  if (higher > peak.celsius - fall_kelvin && latest.at - last_gain.at < level_for) return;
  rise_.reset();
  counts_from_ = latest.at;
}

map::Text ProbeWarming::title() const {
  const auto& [from, peak, last_gain, is_confirmed] = *rise_;
  const double rise = peak.celsius - from.celsius;
  const double minutes = std::max(1.0, seconds(peak.at - from.at) / 60);
  return {fmt::format("The air has warmed by {:.1f} K in {:.0f} min, to {:.1f} °C", rise, minutes, peak.celsius),
          fmt::format("空气在 {:.0f} 分钟内升温 {:.1f} K，达到 {:.1f} °C", minutes, rise, peak.celsius)};
}

Warming::Warming(const map::Map& map) {
  if (!can_have(Kind::air_warming, map)) return;
  for (const auto point : map.with(map::Role::room_air)) probes_.emplace_back(map, point);
}

void Warming::remember(const Memo& memo) {
  for (auto& probe : probes_) memo["probes"].keep(probe.name(), probe);
  memo.keep("was_short", was_short_);
  memo.keep("shortages", shortages_);
}

void Warming::observe(const Observation& seen, bool unit_is_stopped) {
  for (auto& probe : probes_) probe.observe(seen, unit_is_stopped);
}

const AirTrail& Warming::air() const {
  const auto read = std::ranges::find_if(probes_, [](const auto& probe) { return probe.air().latest().has_value(); });
  return (read == probes_.end() ? probes_.front() : *read).air();
}

void Warming::judge(bool group_is_short, Ledger& ledger) {
  if (probes_.empty()) return;
  // True counts before false, and false before unknown.
  const auto& worst = *std::ranges::max_element(probes_, {}, &ProbeWarming::truth);
  if (worst.truth()) {
    const bool is_short = *worst.truth() && group_is_short;
    shortages_ = *worst.truth() ? shortages_ + (is_short && !was_short_ ? 1 : 0) : 0;
    was_short_ = is_short;
  }
  Key key(Kind::air_warming);
  // Units that flicker on and off would otherwise page again at each stop.
  if (was_short_ || shortages_ > 1) key.severity = map::Severity::critical;
  if (auto* finding = ledger.tell(key, worst.truth())) finding->title = worst.title();
}

}  // namespace cooling::health
