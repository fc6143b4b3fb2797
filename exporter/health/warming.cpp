#include "exporter/health/warming.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

// An overcooled room comes back faster than this, but stays below `warm_celsius`.
constexpr double rise_kelvin = 3 - 1e-6;
constexpr double warm_celsius = 25;
constexpr Duration rise_within = 30min;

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

void ProbeWarming::look_for_rise(const AirTrail::Reading& latest) {
  if (latest.celsius <= warm_celsius || !air_.previous()) return;
  const auto from =
      air_.lowest_since(std::max(latest.at - rise_within - lateness, counts_from_.value_or(TimePoint::min())));
  if (!from || latest.celsius - from->celsius < rise_kelvin) return;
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
