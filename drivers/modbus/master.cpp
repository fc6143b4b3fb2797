#include "drivers/modbus/master.hpp"

#include <fmt/format.h>

#include "drivers/modbus/faults.hpp"

namespace cooling::modbus {
namespace {

// How many timeouts, each with its guard, a reply may be late by and still be told from another's.
constexpr int late_reply_memory = 5;

}  // namespace

Master::Master(Link& link, const MasterSettings& settings, Tap tap)
    : link_(link), settings_(settings), tap_(std::move(tap)), known_{.last_sound = link.now()} {}

std::optional<Fault> Master::open() {
  auto fault = known_.connection.open(link_);
  known_.late.forget_overdue(now());
  known_.transactions.reconnected();
  return fault;
}

void Master::interrupt() {
  interrupted_ = true;
  link_.wake();
}

Duration Master::timeout_for(std::uint8_t unit, Duration timeout) const {
  const auto slow = known_.slow_units.find(unit);
  return std::max(timeout, slow != known_.slow_units.end() ? slow->second.at(now()) : known_.transactions.wait(now()));
}

Reply Master::exchange(const Request& request, const Quirks& quirks, Duration timeout, const MaySend& may_send,
                       std::optional<Duration> guard) {
  // A scan asks with less than the bus's timeout, but the reply may be as late as any.
  const Call call{request, quirks, timeout, may_send,
                  guard.value_or(2 * std::max(timeout, settings_.timeout) - timeout)};
  const auto began = now();
  if (rtu()) known_.late.forget_overdue(began);
  auto reply = transact_through_hang_up(call);
  if (!rtu() && !reply.data.empty()) reply = confirm(call, std::move(reply));
  pair(call, reply);
  if (const auto late = known_.late_units.extract(request.unit); late && reply.outcome == Outcome::timeout)
    reply.fault = Fault(faults::answers_late, {fmt::format("{:.1f}", seconds(late.mapped()))});
  reply.interrupted = reply.outcome == Outcome::link && interrupted_;
  known_.traffic.busy += now() - began;
  known_.traffic.gateway_wait = std::max(known_.traffic.gateway_wait, timeout_for(request.unit, {}));
  return reply;
}

Heard Master::listen(TimePoint deadline) {
  for (;;) {
    const auto heard = overhear(deadline);
    if (heard == Heard::lost && (interrupted_ || !known_.connection.note_loss(now()) || !reopen())) return heard;
    if (heard == Heard::nothing || heard == Heard::woken) return heard;
    if (now() >= deadline || interrupted_) return Heard::nothing;
  }
}

Reply Master::transact_through_hang_up(const Call& call) {
  auto reply = transact(call);
  if (reply.outcome != Outcome::link || interrupted_ || !known_.connection.note_loss(now())) return reply;
  if (reply.sent && is_write(call.request.function)) return reply;
  pair(call, reply);
  reply = transact(call);
  if (reply.outcome == Outcome::link) known_.connection.note_loss(now());
  return reply;
}

// A gateway may pass off an old reply, or another unit's, with a header that is right in every field. Two replies that
// agree cannot both be that one, and a new connection starts with an empty buffer.
Reply Master::confirm(const Call& call, Reply reply) {
  const auto sent = now() - reply.duration;
  if (!known_.late.may_be_buffered(call.request, sent)) {
    if (!known_.late.may_be_a_neighbours(call.request, sent)) return reply;
    auto second = transact_through_hang_up(call);
    if (second.outcome != Outcome::ok || second.data == reply.data) return second;
    // The unit's readings may simply have moved. Either way, they must not be doubted at every poll.
    known_.late.acquit_neighbours_of(call.request);
  }
  Reply discarded{.duration = reply.duration};
  pair(call, discarded);
  reconnect_after_timeout(call);
  return transact_through_hang_up(call);
}

void Master::pair(const Call& call, Reply& reply) {
  if (!reply.sent) return;
  const auto memory = late_reply_memory * (timeout_for(call.request.unit, call.timeout) + call.guard);
  reply.pairing = known_.late.record(call.request, reply, now(), memory);
  if (reply.pairing != Pairing::doubtful || reply.data.empty()) return;
  reply = {
      .outcome = Outcome::malformed, .withheld = true, .duration = reply.duration, .fault = Fault(faults::unpaired)};
}

// The true reply to the last request gets its time to pass while the link is closed.
void Master::reconnect_after_timeout(const Call& call) {
  known_.paused_until = std::max(known_.paused_until, now() + call.timeout);
  ask_to_reopen();
}

bool Master::reopen() {
  link_.close();
  // A closed link just waits, unless it has been cancelled.
  Bytes none;
  for (auto heard = Heard::woken; heard != Heard::nothing;) {
    heard = link_.receive(none, known_.paused_until);
    if (heard == Heard::lost || interrupted_) return false;
  }
  return !open();
}

void Master::note_late_mbap_replies() {
  for (const auto& reply : known_.transactions.take_late_replies()) {
    known_.other_reply_due = {};
    known_.connection.note_reply(now());
    note_late_reply(reply);
  }
}

// A serial port's timeout stays as the site has set it. A serial server's network is no fault of the unit.
void Master::note_late_reply(ByteView reply) {
  const auto sent = known_.late.note_arrival(reply);
  if (!sent || !rtu()) return;
  const auto taken = now() - *sent;
  if (settings_.transport == Transport::serial) {
    known_.late_units[reply[0]] = taken;
  } else {
    known_.slow_units[reply[0]].learn(taken, now());
  }
}

}  // namespace cooling::modbus
