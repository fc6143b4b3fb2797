#include "drivers/modbus/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "drivers/modbus/faults.hpp"

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_bytes_in_one_wait = 4 * largest_frame;
constexpr std::size_t most_bytes_shown = 24;
constexpr auto longest_wait_for_silence = 3s;
// Covers our own lateness in noticing the start of a reply.
constexpr Duration awaited_end = 2ms;
// How many timeouts, each with its guard, a reply may be late by and still be told from another's.
constexpr int late_reply_memory = 5;
constexpr Duration time_to_be_punctual = 10min;
constexpr Duration longest_wait_for_a_lost_reply = 500ms;
// A small server refuses connections for a moment after it has closed one.
constexpr int connects_at_reopening = 5;
constexpr Duration between_connects = 50ms;

Fault with_bytes(const Fault& fault, ByteView heard) {
  const auto shown = to_hex(heard.first(std::min(heard.size(), most_bytes_shown)));
  return Fault::caused_by(faults::with_bytes, fault, {heard.size() > most_bytes_shown ? shown + " ..." : shown});
}

// How many bytes must still cross the wire, once `heard` shows the start of a read's data. Otherwise 0.
std::size_t bytes_to_come(ByteView heard, const Request& request, const Quirks& quirks, bool after_echo) {
  constexpr std::size_t read_request_size = 8;
  constexpr std::size_t header_size = 3;
  const auto reply = heard.subspan(after_echo ? std::min(read_request_size, heard.size()) : 0);
  const auto size = reply_size(request);
  if (is_write(request.function) || reply.size() < header_size || reply[0] != request.unit ||
      reply[1] != static_cast<std::uint8_t>(request.function) || reply[2] != size - header_size)
    return 0;
  const auto whole = size + 2 + quirks.sync_bytes;
  return whole - std::min(whole, reply.size());
}

}  // namespace

Master::Master(Link& link, const MasterSettings& settings, Tap tap)
    : link_(link),
      settings_(settings),
      tap_(std::move(tap)),
      known_{.connection = Connection(settings.transport), .last_sound = link.now()} {}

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
  // `confirm` would discard the reply, and so leave another one owed.
  if (!rtu() && known_.late.answered_last(request.unit) && known_.late.may_be_buffered(request, began)) ask_to_reopen();
  auto reply = transact_through_hang_up(call);
  if (!rtu() && !reply.data.empty()) reply = confirm(call, std::move(reply));
  pair(call, reply);
  if (const auto late = known_.late_units.extract(request.unit); late && reply.outcome == Outcome::timeout)
    reply.fault = Fault(faults::answers_late, {fmt::format("{:.1f}", seconds(late.mapped()))});
  reply.interrupted = reply.outcome == Outcome::link && interrupted_;
  known_.traffic.closing_habit = known_.connection.habit();
  known_.traffic.busy += now() - began;
  known_.traffic.gateway_wait = std::max(known_.traffic.gateway_wait, timeout_for(request.unit, {}));
  return reply;
}

Heard Master::listen(TimePoint deadline) {
  for (;;) {
    const auto heard = overhear(deadline);
    if (heard == Heard::lost && (interrupted_ || !known_.connection.note_loss(now(), false) || !reopen())) return heard;
    if (heard == Heard::nothing || heard == Heard::woken) return heard;
    if (now() >= deadline || interrupted_) return Heard::nothing;
  }
}

// A read that met a hang-up may have reached the unit all the same, so its reply gets time to pass.
Reply Master::transact_through_hang_up(const Call& call) {
  auto& connection = known_.connection;
  auto reply = transact(call);
  for (bool first = true; reply.outcome == Outcome::link && !interrupted_; first = false) {
    const bool had_worked = connection.note_loss(now(), reply.sent) && first;
    if (reply.sent && is_write(call.request.function)) break;
    if (!had_worked && (reply.duration >= prompt_hang_up || !connection.try_longer_pause(call.request.unit, now())))
      break;
    if (had_worked && reply.sent && settings_.transport != Transport::serial)
      known_.paused_until =
          std::max(known_.paused_until, now() + std::min(call.timeout, longest_wait_for_a_lost_reply));
    pair(call, reply);
    reply = transact(call);
  }
  connection.end_exchange(reply.outcome == Outcome::link);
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
  // Whatever is still to come is cut off as by a hang-up.
  Reply discarded{.outcome = Outcome::link, .duration = reply.duration};
  pair(call, discarded);
  reconnect_after_timeout(call);
  return transact_through_hang_up(call);
}

// A server's hang-up is no sign that a unit is slow, unless that unit has lately missed a request as well.
void Master::pair(const Call& call, Reply& reply) {
  if (!reply.sent) return;
  const bool hung_up = reply.outcome == Outcome::link && !interrupted_ && settings_.transport != Transport::serial;
  auto& punctual_from = known_.punctual_from[call.request.unit];
  if (!reply.answered() && !hung_up) punctual_from = now() + time_to_be_punctual;
  const bool may_be_slow = now() < punctual_from;
  const auto memory =
      (may_be_slow ? late_reply_memory : 1) * (timeout_for(call.request.unit, call.timeout) + call.guard);
  reply.pairing = known_.late.record(call.request, reply, now(), memory, may_be_slow);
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
  // A server might take a wait on the new connection for idleness.
  auto closed_until = std::max({known_.paused_until, known_.other_reply_due, now() + known_.connection.pause(now())});
  for (int connects = 1;; ++connects) {
    // A closed link just waits, unless it has been cancelled.
    Bytes none;
    for (auto heard = Heard::woken; heard != Heard::nothing;) {
      heard = link_.receive(none, closed_until);
      if (heard == Heard::lost || interrupted_) return false;
    }
    closed_until = now() + between_connects;
    if (!open()) return true;
    if (settings_.transport == Transport::serial || connects == connects_at_reopening || now() > closed_until)
      return false;
  }
}

void Master::note_late_mbap_replies() {
  for (const auto& reply : known_.transactions.take_late_replies()) {
    known_.other_reply_due = {};
    known_.connection.note_reply(reply[0], now());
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

Reply Master::transact(const Call& call) {
  if (interrupted_ || !be_connected(call)) return {.outcome = Outcome::link, .sent = false};
  if (const auto obstacle = await_silence(call.quirks)) return {.outcome = *obstacle, .sent = false};
  if (call.may_send && !call.may_send()) return {.outcome = Outcome::timeout, .sent = false};
  overheard_.clear();
  const auto sent_at = now();
  const auto frame = rtu() ? rtu_frame(message(call.request))
                           : known_.transactions.begin(call.request, call.timeout, settings_.ignore_mbap_ids, sent_at);
  known_.connection.note_request(sent_at);
  if (tap_) tap_(Direction::sent, sent_at, frame);
  Reply reply{.outcome = Outcome::link};
  if (link_.send(frame)) {
    known_.last_sound = sent_at + settings_.line.wire_time(frame.size());
    reply = await_reply(call);
  }
  if (!reply.answered()) known_.paused_until = std::max(known_.paused_until, now() + settings_.pause_after_timeout);
  reply.duration = now() - sent_at;
  return reply;
}

bool Master::be_connected(const Call& call) {
  const auto send_at = std::max(now(), line_free_at(call.quirks));
  return !known_.connection.needs_reopening(is_write(call.request.function), send_at) || reopen();
}

TimePoint Master::line_free_at(const Quirks& quirks) const {
  return std::max({known_.last_sound + gap(quirks), known_.paused_until, known_.other_reply_due,
                   known_.connection.takes_requests_at(now())});
}

// A converting gateway keeps the gap between frames itself. The specification has no character shorter than 11 bits, so
// a unit may wait for 3.5 of those on a line that runs with 10.
Duration Master::gap(const Quirks& quirks) const {
  const LineSettings by_the_book{settings_.line.baud, Parity::even};
  return std::max(quirks.silence, rtu() ? std::max(settings_.line.frame_gap(), by_the_book.frame_gap()) : Duration{});
}

// How long bytes that are already on the wire may take to reach us.
Duration Master::burst_allowance() const { return settings_.transport == Transport::serial ? 20ms : 60ms; }

Heard Master::hear(Bytes& into, TimePoint deadline) {
  const auto before = into.size();
  const auto heard = link_.receive(into, deadline);
  if (heard == Heard::bytes) {
    known_.last_sound = now();
    if (tap_) tap_(Direction::received, known_.last_sound, ByteView(into).subspan(before));
  }
  return heard;
}

Heard Master::overhear(TimePoint deadline) {
  const auto before = overheard_.size();
  const auto heard = hear(overheard_, deadline);
  if (heard != Heard::bytes) return heard;
  known_.traffic.discarded_bytes += overheard_.size() - before;
  known_.traffic.idle_bytes += overheard_.size() - before;
  // Whoever is talking may be in the middle of a frame that reaches us in bursts.
  known_.paused_until = std::max(known_.paused_until, known_.last_sound + burst_allowance());
  if (rtu()) {
    overhear_rtu();
  } else {
    known_.traffic.idle_bytes -= known_.transactions.overhear(std::exchange(overheard_, {}), now());
    note_late_mbap_replies();
  }
  return heard;
}

void Master::overhear_rtu() {
  std::size_t understood = 0;
  for (std::size_t at = 0; at < overheard_.size();) {
    const auto rest = ByteView(overheard_).subspan(at);
    auto length = rtu_reply_length(rest);
    if (length != 0) {
      known_.other_reply_due = {};
      note_late_reply(rest);
    } else if (length = rtu_request_length(rest); length != 0) {
      // From a unit that owes a reply, it may be an odd reply that only looks like a request.
      if (!known_.late.is_owed_by(rest[0], now())) ++known_.traffic.foreign_requests;
      known_.other_reply_due = known_.last_sound + settings_.timeout;
    }
    at += std::max<std::size_t>(length, 1);
    if (length != 0) understood = at;
  }
  if (overheard_.size() - understood > largest_frame) understood = overheard_.size() - largest_frame;
  overheard_.erase(overheard_.begin(), overheard_.begin() + static_cast<std::ptrdiff_t>(understood));
}

std::optional<Outcome> Master::await_silence(const Quirks& quirks) {
  const auto patience_ends = std::max(line_free_at(quirks), now()) + longest_wait_for_silence;
  for (;;) {
    const auto heard = overhear(line_free_at(quirks));
    if (heard == Heard::lost || interrupted_) return Outcome::link;
    if (heard == Heard::nothing) return std::nullopt;
    if (now() > patience_ends) return Outcome::malformed;
  }
}

Reply Master::await_reply(const Call& call) {
  const auto sent = known_.last_sound;
  const auto on_wire = settings_.line.wire_time(reply_size(call.request) + 2);
  auto& transactions = known_.transactions;
  Bytes heard;
  ReplySearch search;
  auto event = Heard::woken;
  bool gathered = false;  // only once: what is read afterwards is old, and no longer tells when the reply will end
  for (bool last_look = false; !search.found && !last_look;) {
    const auto deadline =
        on_wire + (rtu() ? sent + timeout_for(call.request.unit, call.timeout) : transactions.deadline(sent));
    const auto quiet_at = known_.last_sound + burst_allowance() + settings_.line.frame_gap();
    event = hear(heard, search.spoiled ? std::min(quiet_at, deadline) : deadline);
    if (event == Heard::woken && interrupted_ && !is_write(call.request.function)) {
      known_.other_reply_due = deadline;
      event = Heard::lost;
    }
    if (event == Heard::lost) break;
    if (event == Heard::woken) continue;
    last_look = event == Heard::nothing || heard.size() > most_bytes_in_one_wait;
    const Listening listening{.expect_echo = settings_.echo || known_.traffic.echo_heard, .last_look = last_look};
    const auto noted = search.other_replies.size();
    search = rtu() ? find_rtu_reply(heard, call.request, call.quirks, listening)
                   : transactions.find(heard, call.quirks, now());
    for (auto i = noted; i < search.other_replies.size(); ++i)
      note_late_reply(ByteView(heard).subspan(search.other_replies[i]));
    if (search.found || last_look || gathered || settings_.transport != Transport::serial) continue;
    // Waking for every few bytes would be most of an exporter's CPU. The last ones are awaited, so no bus time is lost.
    const auto rest = settings_.line.wire_time(bytes_to_come(heard, call.request, call.quirks, listening.expect_echo));
    gathered = rest > 2 * awaited_end;
    if (gathered) link_.let_gather(std::min(known_.last_sound + rest - awaited_end, deadline));
  }
  search.slow = search.found && now() > sent + call.timeout + on_wire;
  if (!rtu()) transactions.end(search, now());
  note_late_mbap_replies();
  if (search.found) known_.connection.note_reply(call.request.unit, now());
  if (event == Heard::lost) search.reply = {.outcome = Outcome::link};
  if (search.slow && settings_.transport == Transport::rtu_over_tcp)
    known_.slow_units[call.request.unit].learn(now() - sent, now());
  finish(call, search, heard);
  return std::move(search.reply);
}

void Master::finish(const Call& call, ReplySearch& search, Bytes& heard) {
  auto& traffic = known_.traffic;
  std::size_t sync_heard = 0;
  if (search.found && rtu() && call.quirks.sync_bytes > 0) {
    const auto deadline = now() + settings_.line.wire_time(call.quirks.sync_bytes) + burst_allowance();
    while (heard.size() - search.end < call.quirks.sync_bytes) {
      const auto event = hear(heard, deadline);
      if (event == Heard::nothing || event == Heard::lost) break;
    }
    sync_heard = std::min(heard.size() - search.end, call.quirks.sync_bytes);
  }
  if (!search.found && heard.size() > search.used) {
    search.reply.fault = with_bytes(fault_of(search.reply), ByteView(heard).subspan(search.used));
  }
  if (!search.found && !heard.empty())
    known_.paused_until = std::max(known_.paused_until, known_.last_sound + burst_allowance());
  if (search.out_of_step) {
    known_.late.suspect_every_neighbour();
    reconnect_after_timeout(call);
  }
  traffic.discarded_bytes += heard.size() - search.used - sync_heard;
  traffic.foreign_requests += search.foreign_requests;
  // An echo that was not expected may be another master asking the same; either way a second reply may be on its way.
  if (search.foreign_requests > 0 || (search.echo && !settings_.echo && !traffic.echo_heard)) {
    known_.other_reply_due = known_.last_sound + settings_.timeout;
  }
  // A clean read tells whether this adapter echoes; it may have been swapped for one that does not.
  if (search.echo || (search.found && search.end == search.used && !search.reply.data.empty())) {
    traffic.echo_heard = search.echo;
  }
}

}  // namespace cooling::modbus
