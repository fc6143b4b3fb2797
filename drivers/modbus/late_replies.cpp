#include "drivers/modbus/late_replies.hpp"

#include <algorithm>

namespace cooling::modbus {
namespace {

constexpr std::uint8_t misses_of_a_dead_unit = 3;

bool same_shape(const Request& a, const Request& b) {
  return a.function == b.function && reply_size(a) == reply_size(b);
}

// All exceptions have the same length, so one fits any request of its function.
bool fits(const Request& earlier, const Request& request, bool exception) {
  return earlier.unit == request.unit &&
         (exception ? earlier.function == request.function : same_shape(earlier, request));
}

}  // namespace

Pairing LateReplies::record(const Request& request, const Reply& reply, TimePoint now, Duration memory,
                            bool may_linger) {
  const auto sent = now - reply.duration;
  const bool ok = reply.outcome == Outcome::ok;
  auto& misses = misses_.at(request.unit);
  if (reply.answered()) misses = 0;
  const auto rival = [&](const Owed& owed) { return owed.expires > sent && fits(owed.request, request, !ok); };
  if (reply.answered() && std::ranges::none_of(owed_, rival)) {
    // An exception may be a gateway's own, and then shows nothing about what the unit still has to send.
    if (!ok) return Pairing::certain;
    // A gateway whose buffer held an overdue reply would have given that one now.
    if (!may_be_buffered(request, sent) && !may_be_a_neighbours(request, sent)) forget_overdue(sent);
    std::erase_if(owed_, [&](const Owed& owed) { return owed.request.unit == request.unit; });
    return Pairing::certain;
  }
  unsigned replies = 0;
  if (const auto same = std::ranges::find(owed_, request, &Owed::request); same != owed_.end()) {
    replies = same->replies;
    owed_.erase(same);
  }
  const bool repeated = ok && std::ranges::none_of(owed_, rival);
  owed_.push_back(
      {request, sent, now + memory, misses < misses_of_a_dead_unit, repeated ? replies : replies + 1, may_linger});
  if (!reply.answered() && misses < misses_of_a_dead_unit) ++misses;
  return repeated ? Pairing::repeated : Pairing::doubtful;
}

TimePoint LateReplies::clear_at(const Request& request) const {
  TimePoint clear;
  for (const auto& owed : owed_) {
    if (fits(owed.request, request, false)) clear = std::max(clear, owed.expires);
  }
  return clear;
}

bool LateReplies::would_mislead(const Request& request, TimePoint now) const {
  return std::ranges::any_of(owed_, [&](const Owed& owed) {
    return owed.expires > now && fits(owed.request, request, false) && owed.request != request;
  });
}

bool LateReplies::is_owed_by(std::uint8_t unit, TimePoint now) const {
  return std::ranges::any_of(owed_, [&](const Owed& owed) { return owed.request.unit == unit && owed.expires > now; });
}

// Sync bytes may spell an exception, and a gateway may readdress a reply, so only data that can have no other origin
// settles a debt.
std::optional<TimePoint> LateReplies::note_arrival(ByteView reply) {
  const auto latest = std::find_if(owed_.rbegin(), owed_.rend(), [&](const Owed& owed) {
    const auto prefix = reply_prefix(owed.request);
    return reply[0] == prefix[0] &&
           (reply[1] == (prefix[1] | exception_flag) || (reply[1] == prefix[1] && reply[2] == prefix[2]));
  });
  if (latest == owed_.rend()) return std::nullopt;
  const auto sent = latest->sent;
  const auto origins =
      std::ranges::count_if(owed_, [&](const Owed& owed) { return same_shape(owed.request, latest->request); });
  if (reply[1] < exception_flag && origins == 1 && --latest->replies == 0) owed_.erase(std::next(latest).base());
  return sent;
}

// Doubting every reply that resembles a dead unit's probe would cost the others more than a dead unit may.
bool LateReplies::could_pass_for(const Owed& owed, const Request& request) const {
  return owed.may_linger && same_shape(owed.request, request) &&
         (owed.request.unit == request.unit || owed.by_live_unit || every_neighbour_);
}

bool LateReplies::may_be_buffered(const Request& request, TimePoint now) const {
  return std::ranges::any_of(owed_,
                             [&](const Owed& owed) { return owed.expires <= now && could_pass_for(owed, request); });
}

bool LateReplies::may_be_a_neighbours(const Request& request, TimePoint now) const {
  return std::ranges::any_of(owed_, [&](const Owed& owed) {
    return owed.expires > now && owed.request.unit != request.unit && could_pass_for(owed, request);
  });
}

void LateReplies::acquit_neighbours_of(const Request& request) {
  for (auto& owed : owed_) owed.by_live_unit = owed.by_live_unit && !same_shape(owed.request, request);
}

void LateReplies::forget_overdue(TimePoint now) {
  std::erase_if(owed_, [&](const Owed& owed) { return owed.expires <= now; });
}

}  // namespace cooling::modbus
