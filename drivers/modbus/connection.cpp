#include "drivers/modbus/connection.hpp"

#include <algorithm>
#include <utility>

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;

constexpr Duration open_long_enough = 2s;
constexpr Duration shortest_idleness = 50ms;
constexpr Duration shortest_pause = 30ms;
constexpr Duration longest_pause = 810ms;
constexpr Duration between_vain_pauses = 3min;
constexpr Duration between_pauses_in_an_outage = 15s;

}  // namespace

std::optional<Fault> Connection::open(Link& link) {
  fault_ = link.open();
  last_use_ = link.now();
  opened_at_ = fault_ ? std::nullopt : std::optional(last_use_);
  requests_ = replies_ = 0;
  reopen_asked_ = false;
  return fault_;
}

void Connection::note_request(TimePoint now) {
  ++requests_;
  idle_before_request_ = now - std::exchange(last_use_, now);
}

void Connection::note_reply(std::uint8_t unit, TimePoint now) {
  ++replies_;
  last_reply_ = last_use_ = now;
  if (unit == paused_in_vain_for_) may_try_pauses_at_ = {};
  habits_.note_reply(now);
}

bool Connection::note_loss(TimePoint now, bool request_was_lost) {
  const auto age = now - opened_at_.value_or(now);
  const auto idle = request_was_lost ? idle_before_request_ : now - last_use_;
  const bool idled_from_the_start = to_a_server_ && !last_exchange_hung_up_ &&
                                    requests_ == (request_was_lost ? 1 : 0) &&
                                    std::min(idle, age) >= prompt_hang_up + pause(now);
  reopen_asked_ = replies_ > 0 || idled_from_the_start || age > open_long_enough;
  // It was our own pause that the server took for idleness.
  if (requests_ == 0 && age >= prompt_hang_up && age <= pause(now))
    habits_.forget(ClosingHabit::Kind::when_asked_too_soon);
  // A server that is done after one reply may ignore requests until it closes, which is no idleness.
  const bool took_only_one = replies_ == 1 && requests_ > (request_was_lost ? 2U : 1U);
  std::optional<ClosingHabit> habit;
  if (reopen_asked_ && idle >= shortest_idleness && !took_only_one) {
    habit = {.kind = ClosingHabit::Kind::when_idle, .time = idle};
  } else if (replies_ > 0) {
    const auto taken = replies_ == 1 ? 1 : std::max<std::uint64_t>(requests_ - (request_was_lost ? 1 : 0), 1);
    habit = {.kind = ClosingHabit::Kind::after_requests, .requests = taken};
  }
  if (to_a_server_) habits_.suspect(habit);
  opened_at_.reset();
  replies_ = 0;
  return reopen_asked_;
}

bool Connection::try_longer_pause(std::uint8_t unit, TimePoint now) {
  // Once another unit has replied, the pauses may have failed only because of an outage that is over.
  const auto in_vain_at = may_try_pauses_at_ - between_vain_pauses;
  const bool may_try_all = now >= may_try_pauses_at_ || (unit != paused_in_vain_for_ && last_reply_ > in_vain_at);
  // A server that never replies without a pause gives no such sign.
  const bool may_try_one = last_reply_ <= in_vain_at && now > pause_tried_at_ + between_pauses_in_an_outage;
  if (!to_a_server_ || fault_ || (!may_try_all && !may_try_one)) return false;
  pause_tried_at_ = now;
  trial_pause_ = may_try_all ? std::max(3 * pause(now), shortest_pause) : longest_pause;
  if (trial_pause_ > longest_pause) {
    paused_in_vain_for_ = unit;
    may_try_pauses_at_ = now + between_vain_pauses;
    return false;
  }
  habits_.suspect(ClosingHabit{.kind = ClosingHabit::Kind::when_asked_too_soon, .time = trial_pause_});
  reopen_asked_ = true;
  return true;
}

void Connection::end_exchange(bool hung_up) {
  trial_pause_ = {};
  last_exchange_hung_up_ = hung_up;
  if (hung_up) habits_.suspect(std::nullopt);
}

// A write could not be repeated, so it takes no chance on a connection that has been used. A read does while a reply
// is out, since only a late reply shows that the network is slower than the timeout.
bool Connection::needs_reopening(bool for_write, TimePoint send_at) const {
  if (!for_write && requests_ > 0 && last_reply_ < last_use_) return reopen_asked_;
  const auto idle = habits_.learned(ClosingHabit::Kind::when_idle, send_at);
  if (reopen_asked_ || (idle && send_at - last_use_ > idle->time / 2)) return true;
  const auto limit = habits_.learned(ClosingHabit::Kind::after_requests, send_at);
  return replies_ > 0 &&
         ((limit && requests_ >= limit->requests) || (for_write && habits_.has_closed_after_requests()));
}

Duration Connection::pause(TimePoint now) const {
  const auto habit = habits_.learned(ClosingHabit::Kind::when_asked_too_soon, now);
  return std::max(trial_pause_, habit ? habit->time : Duration{});
}

TimePoint Connection::takes_requests_at(TimePoint now) const {
  return std::max(opened_at_.value_or(TimePoint{}), last_reply_ + pause(now)) + pause(now);
}

}  // namespace cooling::modbus
