#include "exporter/health/turns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace cooling::health {
namespace {

// A lesser unit that is sound lets the air rise in its first hour, and then holds it.
constexpr Duration shortest_turn = 100min;
// The climb in a turn's last hour.
constexpr double bad_kelvin = 1;
constexpr double held_kelvin = 0.6;
constexpr double good_kelvin = 0.4;

// Slow rows can make a thermostat's cycles look like a climb, but not like one to a new high.
constexpr double new_high_kelvin = 0.55;

constexpr double recovery_kelvin = 0.8;
constexpr Duration recovery_within = 75min;
// Units that start or stop within this time do so together. It also bridges one lost row of a log.
constexpr Duration together = 35min;

constexpr unsigned bad_turns_to_blame = 3;
// A weak unit copes at night and in cool weather, so the good turns must span a day.
constexpr unsigned good_turns_to_clear = 5;
constexpr unsigned passable_turns_to_clear = 16;
constexpr Duration good_turns_span = 22h;
constexpr Duration forgotten_after = 35 * 24h;

}  // namespace

void Turns::Turn::remember(const Memo& memo) {
  memo.keep("began", began);
  memo.keep("last_ran", last_ran);
  memo.keep("earlier_high", earlier_high);
  memo.keep("relieved_at", relieved_at);
  memo.keep("climb_to_relief", climb_to_relief);
}

bool Turns::Turn::overlapped() const { return relieved_at && last_ran - *relieved_at <= together; }

// In a slow log, a turn's hottest row is often the first of the next turn. Nothing for a bad climb to no new high.
std::optional<double> Turns::Turn::climb(const AirTrail& air, TimePoint last, TimePoint next) const {
  const auto rise = std::max(air.rise_in_hour_to(last), air.rise_in_hour_to(next));
  if (rise <= bad_kelvin) return rise;
  const auto high = air.highest_between(last - longest_gap, next);
  return high && (!earlier_high || *high - *earlier_high > new_high_kelvin) ? rise : std::nullopt;
}

void Turns::remember(const Memo& memo) {
  memo.keep("running", running_);
  memo.keep("ended", ended_);
  memo.keep("found_stopped_at", found_stopped_at_);
  memo.keep("suspect_climb", suspect_climb_);
  memo.keep("judged_at", judged_at_);
  memo.keep("bad_at", bad_at_);
  memo.keep("bad_climb", bad_climb_);
  memo.keep("bad", bad_);
  memo.keep("good", good_);
  memo.keep("since_bad", since_bad_);
  memo.keep("is_weak", is_weak_);
}

void Turns::observe(std::optional<bool> runs, const AirTrail& air, TimePoint now) {
  if (found_stopped_at_ && ended_ && air.previous() && air.previous()->at >= *found_stopped_at_)
    measure(air, *std::exchange(found_stopped_at_, std::nullopt), now);
  if (running_ && now - running_->last_ran > together) running_.reset();
  if (runs == true) {
    if (!running_) running_ = Turn{now};
    running_->last_ran = now;
    running_->earlier_high = std::max(running_->earlier_high, air.highest_between(running_->began + 30min, now - 1h));
    // Each day of running on counts as a turn that can only clear it. Air that stands quite still is a frozen reading.
    if (now - std::max(running_->began, judged_at_.value_or(running_->began)) < 24h) return;
    judged_at_ = now;
    const auto climb = air.rise_in_hour_to(now);
    if (climb && std::abs(*climb) > 1e-6 && *climb <= bad_kelvin) count_other(*climb, now);
  } else if (runs == false && running_) {
    const auto turn = *std::exchange(running_, std::nullopt);
    if (turn.last_ran - turn.began < shortest_turn) return;
    ended_ = turn;
    found_stopped_at_ = now;
    suspect_climb_.reset();
  }
}

std::optional<TimePoint> Turns::last_start(std::span<const Mate> team) {
  std::optional<TimePoint> last;
  for (const auto& mate : team) {
    if (mate.turns->running_) last = std::max(last, std::optional(mate.turns->running_->began));
  }
  return last;
}

// The trail is a reading behind, so this looks until it has the air of that start.
void Turns::note_relief(std::optional<TimePoint> last_start, const AirTrail& air) {
  if (!running_ || !last_start || *last_start - running_->began < shortest_turn) return;
  if (!air.previous() || air.previous()->at > *last_start) return;
  if (!running_->overlapped()) {
    running_->relieved_at = last_start;
    running_->climb_to_relief.reset();
  }
  const auto known = air.previous()->at;
  running_->climb_to_relief = std::max(running_->climb_to_relief, running_->climb(air, known, known));
}

void Turns::measure(const AirTrail& air, TimePoint stopped_at, TimePoint now) {
  auto climb = ended_->climb(air, ended_->last_ran, stopped_at);
  if (ended_->overlapped()) climb = std::max(climb, ended_->climb_to_relief);
  if (!climb) return;
  if (*climb <= bad_kelvin) return count_other(*climb, now);
  suspect_climb_ = climb;
}

// A unit that ran through two turns is not to blame for the second.
bool Turns::shared_its_end(std::span<const Mate> team) const {
  return std::ranges::any_of(team, [this](const Mate& mate) {
    const auto& other = mate.turns->ended_;
    return other && std::chrono::abs(other->end() - ended_->end()) <= longest_gap &&
           other->began - ended_->began > together;
  });
}

// A stopped unit's probe may be out of the airflow, so the probe of the unit that took over counts too.
bool Turns::another_recovered(std::span<const Mate> team) const {
  bool relieved = false;
  double fall = 0;
  for (const auto& [turns, air] : team) {
    const bool took_over = turns != this && turns->running_ && ended_->last_ran - turns->running_->began <= together;
    relieved = relieved || took_over;
    if (took_over || turns == this) fall = std::max(fall, air->fall_since(ended_->end() - 1min));
  }
  return relieved && !running_ && fall >= recovery_kelvin;
}

void Turns::count_bad(TimePoint now) {
  judged_at_ = bad_at_ = now;
  bad_climb_ = *suspect_climb_;
  good_ = since_bad_ = 0;
  is_weak_ = ++bad_ >= bad_turns_to_blame || is_weak_;
}

void Turns::count_other(double climb, TimePoint now) {
  judged_at_ = now;
  good_ = climb <= good_kelvin ? good_ + 1 : 0;
  if (++since_bad_ > 1 || climb <= held_kelvin) bad_ = 0;
  const bool has_coped = good_ >= good_turns_to_clear || since_bad_ >= passable_turns_to_clear;
  if (has_coped && bad_at_ && now - *bad_at_ >= good_turns_span) is_weak_ = false;
}

void Turns::judge(std::span<const Mate> team, TimePoint now, Ledger& ledger) {
  if (suspect_climb_ && ended_ && now - ended_->last_ran > longest_gap) {
    const bool is_excused = shared_its_end(team);
    const bool is_bad = !is_excused && another_recovered(team);
    if (is_bad) count_bad(now);
    if (is_bad || is_excused || now - ended_->last_ran >= recovery_within) suspect_climb_.reset();
  }
  if (bad_at_ && now - *bad_at_ > forgotten_after) {
    bad_at_.reset();
    bad_ = 0;
    is_weak_ = false;
  }
  const bool knows = is_weak_ || good_ > 0 || ledger.age() >= 24h;
  if (auto* finding = ledger.tell(Kind::weak_unit, knows ? Truth(is_weak_) : std::nullopt)) {
    finding->title = {
        fmt::format("The air climbs in this unit's turns, lately by {:.1f} K in the last hour", bad_climb_),
        fmt::format("本机轮值期间室温持续上升，最近一次末尾一小时上升 {:.1f} K", bad_climb_)};
  }
}

}  // namespace cooling::health
