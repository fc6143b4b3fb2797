#include "exporter/health/channel.hpp"

#include <fmt/format.h>

namespace cooling::health {
namespace {

// A unit that answers again may give its temperatures some requests ahead of its status.
constexpr Duration longest_wait_for_status = 30s;
// So that no half hour holds parts of more than two times to settle.
constexpr Duration restarts_within = 30min + Channel::settling_time;

}  // namespace

void Channel::remember(const Memo& memo) {
  memo.keep("ran", ran_);
  memo.keep("has_history", has_history_);
  memo.keep("silent_since", silent_since_);
  memo.keep("unknown_since", unknown_since_);
  memo.keep("started_at", started_at_);
  memo.keep("starts", starts_);
  memo.keep("ran_at", ran_at_);
  memo.keep("found_stopped_at", found_stopped_at_);
  // The power cut that stopped the exporter may have stopped the unit too.
  if (memo.is_for_restart() && !memo.is_saving()) silent_since_ = true;
}

void Channel::observe(const Observation& seen, const ActiveAlarms& alarms, Ledger& ledger) {
  const auto point = channel_->running;
  if (found_stopped_at_ && seen.now - *found_stopped_at_ >= ledger.judging().hold) found_stopped_at_.reset();
  silent_since_ = silent_since_ || seen.is_silent();
  runs_.reset();
  if (seen.value(point)) follow(seen.is_on(point) && !alarms.is_any_raised(channel_->trips), seen.now);

  unknown_since_ = seen.answers() && !runs_ ? std::optional(unknown_since_.value_or(seen.now)) : std::nullopt;
  const bool unasked = point < seen.snapshot.unasked.size() && seen.snapshot.unasked[point];
  is_mute_ = unknown_since_ && (unasked || seen.now - *unknown_since_ >= longest_wait_for_status);

  const auto& status = map_->points[point];
  const auto truth = has_history_ ? Truth(stopped_after_silence()) : std::nullopt;
  auto* finding = ledger.tell({Kind::stopped_after_silence, status.name}, truth);
  if (finding != nullptr && !channel_->number.empty()) finding->title = stop_title(status);
}

void Channel::follow(bool runs, TimePoint now) {
  if (runs && ran_ == false) {
    if (starts_.size() >= 3) starts_.erase(starts_.begin(), starts_.end() - 2);
    starts_.push_back(now);
    started_at_ = keeps_restarting(now) ? std::nullopt : std::optional(now);
  }
  if (runs) ran_at_ = now;
  if (runs) found_stopped_at_.reset();
  if (!runs && ran_ == true && silent_since_) found_stopped_at_ = now;
  has_history_ = has_history_ || runs;
  runs_ = ran_ = runs;
  silent_since_ = false;
}

bool Channel::keeps_restarting(TimePoint now) const {
  return starts_.size() == 3 && starts_.back() - starts_.front() < restarts_within &&
         now - starts_.back() < restarts_within;
}

bool Channel::should_be_cool(TimePoint now) const {
  if (runs_ == true) return !is_settling(now);
  return runs_ == false && keeps_restarting(now) && now - ran_at_ < settling_time;
}

map::Text stop_title(const map::Point& running) {
  if (running.channel.empty()) return {"Ran before a silence, stopped since", "失联前在运行，恢复后已停机"};
  return {fmt::format("Channel {} ran before a silence, stopped since", running.channel),
          fmt::format("通道 {} 失联前在运行，恢复后已停机", running.channel)};
}

}  // namespace cooling::health
