#include "drivers/modbus/transactions.hpp"

#include "drivers/modbus/faults.hpp"

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_unanswered = 32;
// The request after an unanswered one waits this long, to find out whether the gateway has it in a queue.
constexpr Duration patience = 3s;
constexpr Duration back_to_back = 200ms;

bool is_id(std::uint16_t heard, std::uint16_t sent) {
  return heard == sent || heard == static_cast<std::uint16_t>(sent << 8U | sent >> 8U);
}

// None is small or reads the same with its bytes swapped, so a gateway with wrong ids is never right by chance.
std::uint16_t next_id(std::uint16_t id) {
  const auto next = static_cast<std::uint16_t>(0x4000U | ((id + 1U) & 0x3FFFU));
  return next >> 8U == (next & 0xFFU) ? next + 1 : next;
}

// A gateway's name for itself, which no unit on its line has.
bool is_gateways_own(std::uint8_t unit) { return unit == 0 || unit == 0xFF; }

bool gives_up(ByteView message) { return message[1] > exception_flag && (message[2] == 10 || message[2] == 11); }

std::optional<Reply> parse_for_any_unit(ByteView message, const Request& request, const Quirks& quirks) {
  Bytes readdressed(message.begin(), message.end());
  readdressed[0] = request.unit;
  return parse_reply(readdressed, request, quirks);
}

}  // namespace

Bytes Transactions::begin(const Request& request, Duration timeout, bool ignore_ids, TimePoint now) {
  std::erase_if(earlier_, [&](const Open& open) { return now - open.given_up > GatewayWait::longest; });
  if (earlier_.size() > most_unanswered) earlier_.erase(earlier_.begin());
  current_ = {next_id(current_.id), request, now, now};
  waits_for_queue_ = false;
  if (!earlier_.empty() && earlier_.back().given_up > last_reply_) {
    const auto& before = earlier_.back();
    if (now - before.given_up < back_to_back) {
      current_.queued_since = before.queued_since;
      current_.ahead = before.ahead + 1;
    }
    waits_for_queue_ =
        before.request.unit != request.unit && now - before.given_up < patience && now >= may_wait_for_queue_at_;
  }
  timeout_ = timeout;
  ignore_ids_ = ignore_ids;
  search_ = {};
  scanned_ = 0;
  asked_.set(request.unit);
  return mbap_frame(current_.id, message(request));
}

ReplySearch Transactions::find(ByteView heard, const Quirks& quirks, TimePoint now) {
  auto exact = find_mbap_reply(heard, current_.request, quirks, current_.id);
  if (exact.found) heard = heard.first(std::max(exact.end - exact.used, scanned_));
  while (const auto frame = next_mbap_frame(heard.subspan(scanned_))) {
    scanned_ += frame->end;
    classify(*frame, quirks, now);
    if (!search_.found || exact.found) continue;
    search_.end = scanned_;
    search_.used = frame->size;
    return search_;
  }
  header_proven_ = header_proven_ || exact.found;
  return exact.found || search_.reply.outcome == Outcome::timeout ? exact : search_;
}

// Some gateways send the same id with every reply, mostly 0. Such a reply is paired as on a serial line.
bool Transactions::has_no_id(const MbapFrame& frame) const {
  return ignore_ids_ || (!header_proven_ && (frame.id == 0 || frame.id == strange_id_));
}

void Transactions::classify(const MbapFrame& frame, const Quirks& quirks, TimePoint now) {
  const auto unit = frame.message[0];
  const bool own_id = frame.id == current_.id || (!header_proven_ && is_id(frame.id, current_.id));
  const bool own_unit = unit == current_.request.unit || (!header_proven_ && is_gateways_own(unit) && !asked_[unit]);
  auto reply = parse_for_any_unit(frame.message, current_.request, quirks);
  const bool fits = reply && own_unit;
  // A gateway that is out of step sends each reply only at the next request, however long we wait. Learning all of that
  // time would lengthen the wait without end.
  const auto most_to_learn = gives_up(frame.message) ? GatewayWait::longest : (fits ? 0 : 4) * timeout_;
  if (!own_id && !(fits && has_no_id(frame)) && take_late(frame, most_to_learn, now)) {
    // A slow gateway's reply to the same request looks like that of one whose ids are off by one. Waiting tells.
    waits_for_queue_ = waits_for_queue_ || (fits && now >= may_wait_for_queue_at_);
    if (!fits || header_proven_ || gives_up(frame.message)) return;
  }
  if (!own_id && !has_no_id(frame)) {
    strange_id_ = frame.id;
    if (fits) search_.reply = {.outcome = Outcome::malformed, .fault = Fault(faults::wrong_transaction)};
  } else if (reply && (ignore_ids_ || (own_unit && !header_proven_))) {
    search_ = {.reply = std::move(*reply), .found = true};
  } else {
    search_ = {.reply = {.outcome = Outcome::malformed}, .spoiled = true, .out_of_step = true};
    if (reply && !own_unit)
      search_.reply.fault =
          Fault(asked_[unit] ? faults::other_units_reply : faults::wrong_unit_id, {std::to_string(unit)});
  }
}

bool Transactions::take_late(const MbapFrame& frame, Duration most_to_learn, TimePoint now) {
  const auto late = std::find_if(earlier_.rbegin(), earlier_.rend(), [&](const Open& open) {
    const auto unit = frame.message[0];
    return (is_id(frame.id, open.id) || has_no_id(frame)) && (unit == open.request.unit || is_gateways_own(unit)) &&
           (frame.message[1] & ~exception_flag) == static_cast<int>(open.request.function);
  });
  if (late == earlier_.rend()) return false;
  learn(*late, gives_up(frame.message), most_to_learn, now);
  earlier_.erase(earlier_.begin(), late.base());
  late_replies_.emplace_back(frame.message.begin(), frame.message.end());
  last_reply_ = now;
  return true;
}

// A reply that is later than anything known has stood in the queue while the gateway waited for the absent units that
// were asked just before.
void Transactions::learn(const Open& request, bool unit_absent, Duration most, TimePoint now) {
  auto taken = now - std::max(request.sent, last_reply_);
  if (request.ahead > 0 && last_reply_ < request.queued_since && taken > wait(now))
    taken = (now - request.queued_since) / (request.ahead + (unit_absent ? 1 : 0));
  taken = std::min(taken, most);
  if (taken > timeout_) wait_.learn(taken, now);
}

TimePoint Transactions::deadline(TimePoint sent) const {
  const auto served_from = std::min(std::max(sent, last_reply_), sent + GatewayWait::longest);
  return std::max(served_from + std::max(timeout_, wait(served_from)), waits_for_queue_ ? sent + patience : sent);
}

void Transactions::end(ReplySearch& search, TimePoint now) {
  if (!search.found && !search.spoiled) {
    if (waits_for_queue_) may_wait_for_queue_at_ = now + GatewayWait::remembered_for;
    // An earlier request's reply in place of this one's is how a shifted buffer shows.
    search.out_of_step = std::ranges::any_of(late_replies_, [](const Bytes& reply) { return !gives_up(reply); });
    current_.given_up = now;
    earlier_.push_back(current_);
    return;
  }
  // A gateway without a queue says "busy" while it still works on the earlier request.
  if (search.reply.busy()) return;
  if (search.slow) learn(current_, search.reply.outcome == Outcome::gateway, GatewayWait::longest, now);
  earlier_.clear();
  last_reply_ = now;
}

std::size_t Transactions::overhear(ByteView heard, TimePoint now) {
  std::size_t late = 0;
  while (const auto frame = next_mbap_frame(heard)) {
    late += take_late(*frame, GatewayWait::longest, now) ? frame->size : 0;
    heard = heard.subspan(frame->end);
  }
  return late;
}

}  // namespace cooling::modbus
