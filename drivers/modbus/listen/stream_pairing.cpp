#include "drivers/modbus/listen/stream_pairing.hpp"

#include <algorithm>
#include <utility>

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;

// A driver that switches on or off leaves a byte or two on a line without bias.
constexpr std::size_t harmless_junk = 2;
// As many as any known unit sends, so that its neighbours can be heard without its map.
constexpr std::size_t usual_sync_bytes = 5;
// A reply is reckoned with for this many timeouts, and for five seconds at least.
constexpr int late_reply_timeouts = 10;
constexpr Duration shortest_late_reply_memory = 5s;
constexpr Duration stray_reply_memory = 10min;
constexpr unsigned silences_of_a_missing_register = 3;
// How much an adapter's bursts and the host's scheduling may add to a delay.
constexpr Duration delivery_jitter = 50ms;

Duration owed_for(Duration timeout) { return std::max(late_reply_timeouts * timeout, shortest_late_reply_memory); }

bool is_unusually_slow(Duration delay, std::span<const Duration> earlier) {
  if (earlier.empty()) return false;
  std::vector<Duration> sorted(earlier.begin(), earlier.end());
  const auto median = sorted.begin() + (std::ssize(sorted) - 1) / 2;
  std::ranges::nth_element(sorted, median);
  return delay > *median * 3 / 2 + delivery_jitter;
}

}  // namespace

StreamPairing::StreamPairing(Settings settings)
    : settings_(std::move(settings)), parser_(settings_.line, std::max(settings_.sync_bytes, usual_sync_bytes)) {}

std::vector<Overheard> StreamPairing::hear(ByteView bytes, TimePoint now) {
  counts_.bytes += bytes.size();
  parser_.hear(bytes, now);
  while (const auto piece = parser_.next(now)) take(*piece);
  if (!parser_.may_hold_frame()) end_if_quiet(now);
  return std::exchange(ended_, {});
}

void StreamPairing::interrupt() {
  if (open_) owe(*open_);
  open_.reset();
  previous_ = Neighbours::junk;
  parser_ = StreamParser(settings_.line, std::max(settings_.sync_bytes, usual_sync_bytes));
}

void StreamPairing::change_settings(Settings settings) {
  const bool same_frames = settings.line == settings_.line && settings.sync_bytes == settings_.sync_bytes;
  settings_ = std::move(settings);
  if (!same_frames) interrupt();
}

void StreamPairing::take(const Piece& piece) {
  if (piece.kind == Piece::Kind::junk) {
    counts_.junk_bytes += piece.bytes.size();
    junk_run_ += piece.bytes.size();
    if (junk_run_ <= harmless_junk) return;
    end_if_quiet(piece.at);
    if (open_ && !open_->replied) open_->exchange.reply.outcome = Outcome::crc;
    return disturb();
  }
  ++counts_.frames;
  junk_run_ = 0;
  end_if_quiet(piece.at);
  return piece.kind == Piece::Kind::request ? take_request(piece) : take_reply(piece);
}

void StreamPairing::take_request(const Piece& piece) {
  auto request = parse_request(piece.bytes);
  if (!request) return;
  const auto key = key_of(*request);
  const bool follows_at_once = open_.has_value();
  end_exchange(key);
  // A unit that has answered and then stayed quiet has no reply left to send.
  auto& unit = units_[request->unit];
  const auto replied_at = std::exchange(unit.replied_at, std::nullopt);
  if (replied_at && piece.at - *replied_at > timeout_of(request->unit)) unit.owed.clear();
  std::erase_if(unit.owed, [&](const Owed& owed) { return owed.until < piece.at; });
  std::erase_if(unit.overdue_until, [&](const auto& read) { return read.second < piece.at; });
  ++counts_.requests;
  const auto often = is_write(request->function) ? MasterHabits::Frequency{}
                                                 : habits_.asked(*request, previous_, follows_at_once, piece.at);
  open_ = {.exchange = {.request = std::move(*request),
                        .at = piece.at,
                        .round = often.round,
                        .learning_until = often.learning_until,
                        .hearings = often.hearings},
           .before = std::exchange(previous_, key)};
}

void StreamPairing::take_reply(const Piece& piece) {
  const bool same_unit = open_ && open_->exchange.request.unit == piece.bytes[0];
  if (same_unit && !open_->replied) {
    auto& exchange = open_->exchange;
    if (auto reply = parse_reply(piece.bytes, exchange.request, {.status_write_reply = true})) {
      exchange.reply = std::move(*reply);
      exchange.reply.duration = piece.at - exchange.at;
      exchange.delay = std::max(exchange.reply.duration - settings_.line.wire_time(piece.bytes.size() + 2), Duration{});
      exchange.late = exchange.delay > timeout_of(exchange.request.unit);
      units_[exchange.request.unit].replied_at = piece.at;
      habits_.answered(exchange.request);
      open_->replied = true;
      return;
    }
    exchange.reply.outcome = Outcome::malformed;
  }
  ++counts_.unpaired_replies;
  units_[piece.bytes[0]].suspect_until = piece.at + stray_reply_memory;
  if (same_unit) open_->disturbed = true;
  disturb();
}

// What was heard may be the remains of a request.
void StreamPairing::disturb() {
  if (open_ && open_->replied) end_exchange(Neighbours::junk);
  if (open_) open_->disturbed = true;
  previous_ = Neighbours::junk;
}

void StreamPairing::end_if_quiet(TimePoint now) {
  if (!open_) return;
  const auto& exchange = open_->exchange;
  const auto wait = open_->replied ? exchange.reply.duration + pause : owed_for(timeout_of(exchange.request.unit));
  if (now - exchange.at > wait) end_exchange(Neighbours::pause);
}

void StreamPairing::end_exchange(RequestKey after) {
  if (!open_) return;
  auto open = std::move(*open_);
  open_.reset();
  auto& exchange = open.exchange;
  auto& unit = units_[exchange.request.unit];
  const auto key = key_of(exchange.request);
  if (!exchange.reply.data.empty()) {
    const bool believed = believe(open, after);
    if (!open.disturbed) unit.lag.remember(key, exchange.reply.data, believed);
    if (!believed) {
      exchange.reply.data.clear();
      ++counts_.unpaired_replies;
    }
  }
  // An exception fits any request, so it may be the late answer to an earlier one.
  const bool maybe_anothers = exchange.reply.exception != 0 && std::ranges::any_of(unit.owed, [&](const Owed& one) {
                                return one.key != key && !one.next_reply_only;
                              });
  if (!is_write(exchange.request.function) && (!open.replied || open.disturbed || maybe_anothers)) {
    owe(open);
  } else {
    unit.lag.note_exchange(key, !open.replied);
  }
  ended_.push_back(std::move(exchange));
}

// A late reply can put a unit that queues requests one reply behind, for a whole run of reads. That is not to be feared
// when some reply was heard in time, however garbled, or when the read is never answered.
void StreamPairing::owe(const Open& open) {
  const auto& request = open.exchange.request;
  auto& unit = units_[request.unit];
  const bool never_answered = !open.replied && habits_.unanswered(request) >= silences_of_a_missing_register;
  const bool answers_late = open.exchange.at < unit.suspect_until;
  const bool garbled = open.exchange.reply.outcome == Outcome::crc;
  const auto key = key_of(request);
  const bool next_reply_only = garbled || (open.replied && !open.disturbed) || (never_answered && !answers_late);
  if (!never_answered || answers_late) unit.lag.note_exchange(key, !next_reply_only);
  std::erase_if(unit.owed,
                [&](const Owed& owed) { return owed.key == key && owed.next_reply_only == next_reply_only; });
  unit.owed.push_back({key, open.exchange.at + owed_for(timeout_of(request.unit)), next_reply_only});
  if (!next_reply_only) unit.overdue_until[key] = unit.owed.back().until;
}

bool StreamPairing::believe(const Open& open, RequestKey after) {
  const auto& exchange = open.exchange;
  if (open.disturbed) return false;
  auto& unit = units_[exchange.request.unit];
  const auto key = key_of(exchange.request);
  const auto looks_alike = [key](const Owed& owed) { return replies_look_alike(owed.key, key); };
  const auto sign = unit.lag.weigh(key, exchange.reply.data);
  // A unit answers in order, so nothing older can follow a reply that is surely this request's.
  if (sign == ReplyLag::Sign::proven_own || std::ranges::none_of(unit.owed, looks_alike)) unit.owed.clear();
  const auto is_twin = [&](const Owed& owed) { return owed.key != key && looks_alike(owed); };
  if (std::ranges::any_of(unit.owed, is_twin)) return believe_despite_debt(exchange, unit);
  const auto may_be_its_reply = [&](const auto& read) {
    return habits_.resembles_twin(key, read.first, exchange.reply.data);
  };
  if (exchange.late || std::ranges::any_of(unit.overdue_until, may_be_its_reply)) return false;
  if (sign == ReplyLag::Sign::maybe_earlier)
    return exchange.at >= unit.suspect_until && habits_.is_unchanged(exchange.request, exchange.reply.data);
  const bool slow = is_unusually_slow(exchange.delay, unit.delays.values());
  unit.delays.add(exchange.delay);
  return habits_.is_own_reply(exchange.request, exchange.reply.data, {open.before, after}, slow);
}

// The first reply after a silence may be the late one. Those after it are another's only if the unit queues requests,
// which ends in a stray reply. A unit that has sent none may confirm what is known already, but tell nothing new.
bool StreamPairing::believe_despite_debt(const Overheard& exchange, Unit& unit) {
  const auto key = key_of(exchange.request);
  bool first = false;
  TimePoint until;
  for (auto& owed : unit.owed) {
    if (!replies_look_alike(owed.key, key)) continue;
    first = !std::exchange(owed.followed, true) || first;
    if (!owed.next_reply_only) until = std::max(until, owed.until);
  }
  std::erase_if(unit.owed, [](const Owed& owed) { return owed.next_reply_only && owed.followed; });
  if (until != TimePoint{} && std::ranges::count(unit.owed, key, &Owed::key) == 0)
    unit.owed.push_back({.key = key, .until = until, .followed = true});
  return !first && !exchange.late && exchange.at >= unit.suspect_until &&
         habits_.is_unchanged(exchange.request, exchange.reply.data);
}

Duration StreamPairing::timeout_of(std::uint8_t unit) const {
  const auto own = settings_.unit_timeouts.find(unit);
  return own == settings_.unit_timeouts.end() ? settings_.timeout : own->second;
}

}  // namespace cooling::modbus
