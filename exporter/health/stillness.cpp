#include "exporter/health/stillness.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "exporter/health/air_trail.hpp"
#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

// A live probe that reads tenths can rest for 3 hours, but hardly together with another.
constexpr Duration rest_of_several = 2h;
constexpr Duration rest_of_one = 4h;

// One that reads halves or whole degrees can rest for days in a steady room, so its own past sets its limit.
constexpr double coarse_step = 0.45;
constexpr std::uint8_t moves_that_show_the_step = 3;
constexpr int coarse_rest_to_longest_seen = 4;
constexpr Duration least_coarse_rest = 6h;
constexpr Duration most_coarse_rest = 30 * 24h;

// A log of means shows fine steps of a coarse probe too. But it rests only on values that the probe can read.
constexpr Duration shortest_rest = 30min;
constexpr unsigned rests_that_show_the_step = 3;

bool is_on_halves(double value) { return std::fmod(value, 0.5) == 0; }

}  // namespace

void Stillness::Measurement::remember(const Memo& memo) {
  memo.keep("value", value);
  if (!is_probe) return;
  memo.keep("stepped_finely", stepped_finely);
  memo.keep("moves", moves);
}

bool Stillness::Measurement::moves_to(double next) {
  const double step = std::abs(next - std::exchange(value, next).value_or(next));
  if (step == 0) return false;
  stepped_finely = stepped_finely || step < coarse_step;
  if (moves < moves_that_show_the_step) ++moves;
  return true;
}

// A register in tenths may hold a probe that moves by halves, so the map cannot tell.
bool Stillness::Measurement::is_fine() const {
  return stepped_finely || (moves < moves_that_show_the_step && !is_on_halves(value.value_or(0)));
}

Stillness::Stillness(const map::Map& map) : map_(&map) {
  if (!can_have(Kind::readings_frozen, map)) return;
  for (std::uint32_t i = 0; i < map.points.size(); ++i) {
    if (map.points[i].kind == map::Kind::measurement) measurements_.push_back({i, is_probe(map.points[i])});
  }
  measurements_.shrink_to_fit();
}

void Stillness::remember(const Memo& memo) {
  for (auto& one : measurements_) {
    if (one.value || !memo.is_saving()) memo["measurements"].keep(map_->points[one.point].name, one);
  }
  memo.keep("first_moved_at", first_moved_at_);
  memo.keep("read_at", read_at_);
  memo.keep("still_since", still_since_);
  memo.keep("longest_seen", longest_seen_);
  memo.keep("rests_on_halves", rests_on_halves_);
  memo.keep("is_frozen", is_frozen_);
}

void Stillness::observe(const Observation& seen, Ledger& ledger) {
  if (measurements_.empty()) return;
  bool moved = false;
  bool has_probe = false;
  for (auto& one : measurements_) {
    const auto value = seen.value(one.point);
    if (!value) continue;
    moved = one.moves_to(*value) || moved;
    has_probe = has_probe || one.is_probe;
  }
  if (!has_probe) return void(ledger.tell(Kind::readings_frozen, std::nullopt));

  // What nobody watched is no proof of stillness, and no proof of a thaw either.
  const bool was_watched = read_at_ && seen.now - *read_at_ <= longest_gap;
  const bool was_frozen = is_frozen_;
  const auto rests_from = still_since_ + shortest_rest - lateness;
  if (!moved && was_watched && *read_at_ < rests_from && seen.now >= rests_from) note_rest();
  read_at_ = seen.now;
  if (moved && was_watched) longest_seen_ = std::max(longest_seen_, seen.now - still_since_);
  if (moved && !first_moved_at_) first_moved_at_ = seen.now;
  if (moved || (!was_watched && !was_frozen)) still_since_ = seen.now;

  const auto still = seen.now - still_since_ + lateness;
  is_frozen_ = still >= rest_of_several && (was_frozen || still >= longest_rest(seen).value_or(Duration::max()));
  const bool knows = is_frozen_ || first_moved_at_;
  if (auto* finding = ledger.tell(Kind::readings_frozen, knows ? Truth(is_frozen_) : std::nullopt)) {
    const auto hours = std::chrono::duration_cast<std::chrono::hours>(still).count();
    finding->title = {fmt::format("Its readings have stood still for {} hours", hours),
                      fmt::format("读数已有 {} 小时没有任何变化", hours)};
  }
}

void Stillness::note_rest() {
  const bool on_halves = std::ranges::all_of(
      measurements_, [](const auto& one) { return !one.is_probe || is_on_halves(one.value.value_or(0)); });
  rests_on_halves_ = on_halves ? rests_on_halves_ + 1 : rests_on_halves_ / 2;
}

// Nothing for coarse probes that have never been seen to move.
std::optional<Duration> Stillness::longest_rest(const Observation& seen) const {
  // A probe that has always read 0 is not connected. One that has never moved, where others have, shows no step.
  const bool any_moved =
      std::ranges::any_of(measurements_, [](const auto& one) { return one.is_probe && one.moves > 0; });
  std::size_t probes = 0;
  bool any_is_fine = false;
  for (const auto& one : measurements_) {
    if (!one.is_probe || !seen.value(one.point) || (one.moves == 0 && one.value == 0.0)) continue;
    ++probes;
    any_is_fine = any_is_fine || (one.is_fine() && (one.moves > 0 || !any_moved));
  }
  if (any_is_fine && rests_on_halves_ < rests_that_show_the_step) return probes > 1 ? rest_of_several : rest_of_one;
  if (!first_moved_at_) return std::nullopt;
  const auto least = still_since_ - *first_moved_at_ < 24h ? Duration(24h) : least_coarse_rest;
  return std::clamp(std::min(longest_seen_, most_coarse_rest) * coarse_rest_to_longest_seen, least, most_coarse_rest);
}

}  // namespace cooling::health
