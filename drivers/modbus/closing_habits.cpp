#include "drivers/modbus/closing_habits.hpp"

#include <algorithm>
#include <utility>

namespace cooling::modbus {
namespace {

// A habit that is heeded shows no more, so now and then the server gets the chance to have lost it.
constexpr Duration habit_heeded_for = std::chrono::minutes(10);
constexpr unsigned replies_to_prove_a_habit = 8;
// A habit shows on nearly every connection. A close that comes after more good ones than this is chance.
constexpr std::uint64_t most_connections_between_closes = 3;
// A pause slows the whole bus, and noise can make it too long. So it is kept only once it has been found twice.
constexpr std::uint64_t replies_with_a_new_pause = 12;

}  // namespace

void ClosingHabits::note_reply(TimePoint now) {
  if (++replies_ == pause_ends_at_reply_) forget(ClosingHabit::Kind::when_asked_too_soon);
  if (const auto habit = std::exchange(suspected_, std::nullopt)) learn(*habit, now);
  if (replies_since_change_ == replies_to_prove_a_habit) return;
  if (++replies_since_change_ < replies_to_prove_a_habit) return;
  if (proven_ && now >= seen_.at(static_cast<std::size_t>(proven_->kind)).recent_until) proven_.reset();
  for (const auto& seen : seen_) {
    if (now < seen.heeded_until && (!proven_ || seen.habit.kind > proven_->kind)) proven_ = seen.habit;
  }
}

// It takes two closes of a kind to make a habit. But chance hardly ever hits a connection right after its first reply.
void ClosingHabits::learn(ClosingHabit habit, TimePoint now) {
  using enum ClosingHabit::Kind;
  auto& seen = seen_.at(static_cast<std::size_t>(habit.kind));
  const bool heeded = now < seen.heeded_until;
  const bool recent = now < seen.recent_until;
  const auto last = std::exchange(seen.at_reply, replies_);
  const bool by_chance =
      !last || replies_ - *last > most_connections_between_closes * std::max<std::uint64_t>(seen.habit.requests, 1);
  if (by_chance && (habit.kind == when_asked_too_soon || (heeded && habit.kind == after_requests))) return;
  if (habit.kind == when_asked_too_soon)
    pause_ends_at_reply_ = !heeded && habit.time == seen.habit.time ? 0 : replies_ + replies_with_a_new_pause;
  if (heeded && habit.kind == when_idle) habit.time = std::min(habit.time, seen.habit.time);
  if (recent && habit.requests != seen.habit.requests) {
    // A count that varies is really a time, so there has to be a margin.
    const auto least = heeded ? std::min(habit.requests, seen.habit.requests) : habit.requests;
    habit.requests = habit.requests > least ? least : std::max<std::uint64_t>(least / 2, 1);
  }
  if (!heeded || habit.requests != seen.habit.requests || habit.time > seen.habit.time) replies_since_change_ = 0;
  seen.habit = habit;
  if (recent || habit.requests == 1 || habit.kind == when_asked_too_soon) {
    seen.heeded_until = now + habit_heeded_for;
    has_closed_after_requests_ = has_closed_after_requests_ || habit.kind == after_requests;
  }
  seen.recent_until = std::max(now, seen.heeded_until) + habit_heeded_for;
}

std::optional<ClosingHabit> ClosingHabits::learned(ClosingHabit::Kind kind, TimePoint now) const {
  const auto& seen = seen_.at(static_cast<std::size_t>(kind));
  return now < seen.heeded_until ? std::optional(seen.habit) : std::nullopt;
}

}  // namespace cooling::modbus
