#include "exporter/health/fast_warming.hpp"

#include <fmt/format.h>

namespace cooling::health {
namespace {

// Between readings that are minutes apart, one wild one would look like a steady rise.
bool is_borne_out(const AirTrail& readings) {
  const auto& previous = readings.previous();
  if (!previous || readings.latest()->at - previous->at < 90s) return true;
  const auto lowest = readings.lowest_since(previous->at - longest_gap);
  return lowest && previous->celsius - lowest->celsius > 1.5;
}

}  // namespace

void FastWarming::remember(const Memo& memo) {
  memo.keep("air", air_);
  memo.keep("unread_since", unread_since_);
}

void FastWarming::observe(const Observation& seen, const AirTrail& readings, bool just_started, Ledger& ledger) {
  Key key(Kind::air_warming_fast, name());
  const auto air = seen.celsius(*map_, point_);
  if (!air) {
    unread_since_ = unread_since_.value_or(seen.now);
    ledger.tell(key, std::nullopt);
    return;
  }
  // Across a gap, a jump would look like a steady rise.
  if (unread_since_ && seen.now - *unread_since_ > 1min) air_.clear();
  unread_since_.reset();
  air_.add(seen.now, *air);
  key.is_confirmed = air_.rise(4min) <= 3 || is_borne_out(readings);
  if (auto* finding = ledger.tell(key, ledger.is_due(key) ? goes_on() : is_warming(just_started))) {
    finding->title = {fmt::format("The air is warming fast, last read as {:.1f} °C", *air),
                      fmt::format("空气快速升温，最近读数 {:.1f} °C", *air)};
  }
}

// Each of the last minutes must have added to it, so that a single jump does not count.
Truth FastWarming::is_warming(bool just_started) const {
  if (air_.span() < 3min) return std::nullopt;
  if (just_started || air_.before({}) <= 25 || air_.rise(4min) <= 3) return false;
  for (Duration ago{}; ago < 2min; ago += 30s) {
    if (air_.before(ago) - air_.before(ago + 1min) <= 0.4) return false;
  }
  return true;
}

Truth FastWarming::goes_on() const {
  const bool rose = air_.rise(10min) > 1;
  return rose || air_.span() >= 10min ? Truth(rose) : std::nullopt;
}

}  // namespace cooling::health
