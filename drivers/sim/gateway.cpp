#include "drivers/sim/gateway.hpp"

#include <algorithm>
#include <utility>

#include "drivers/modbus/framing.hpp"

namespace cooling::sim {
namespace {

using namespace std::chrono_literals;
using modbus::Bytes;
using modbus::ByteView;

constexpr Duration usual_wait = 200ms;
constexpr std::size_t longest_queue = 32;
constexpr std::uint8_t busy_code = 6;

// The messages of the valid frames in a burst from the line.
std::vector<Bytes> messages_in(ByteView burst) {
  std::vector<Bytes> messages;
  for (std::size_t at = 0; at < burst.size();) {
    const auto rest = burst.subspan(at);
    auto length = modbus::rtu_reply_length(rest);
    // A reply of no standard shape ends with the silence.
    if (length == 0 && rest.size() >= 5 && modbus::crc_fits(rest)) length = rest.size();
    if (length != 0) messages.emplace_back(rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(length) - 2);
    at += std::max<std::size_t>(length, 1);
  }
  return messages;
}

bool has_unit_and_function(const Bytes& message, const modbus::Request& request) {
  return message[0] == request.unit && (message[1] & 0x7FU) == static_cast<unsigned>(request.function);
}

Bytes with_header(Mbap habit, std::uint16_t transaction, std::uint16_t previous, Bytes message) {
  if (habit == Mbap::zero_id) transaction = 0;
  if (habit == Mbap::previous_id) transaction = previous;
  if (habit == Mbap::crc) message = modbus::rtu_frame(std::move(message));
  if (habit == Mbap::unit) message[0] = message[0] == 0xFF ? 0 : 0xFF;
  auto frame = modbus::mbap_frame(transaction, message);
  if (habit == Mbap::swapped_id) std::swap(frame[0], frame[1]);
  if (habit == Mbap::protocol) frame[3] = 1;
  if (habit == Mbap::short_length) --frame[5];
  if (habit == Mbap::long_length) ++frame[5];
  return frame;
}

std::optional<TimePoint> earlier(std::optional<TimePoint> one, std::optional<TimePoint> other) {
  if (one && other) return std::min(*one, *other);
  return one ? one : other;
}

}  // namespace

Gateway::Gateway(Line& line, modbus::Transport transport)
    : line_(line), other_master_(line), converts_(transport == modbus::Transport::tcp), to_master_(line.settings()) {}

bool Gateway::connect(TimePoint now) {
  advance(now);
  if (connected_ && habits.one_client) return false;
  disconnect();
  ++connections_;
  buffered_.clear();
  // A reply that began before this connection is not one of its own.
  if (!converts_) burst_.clear();
  replies_ = 0;
  last_use_ = now;
  connected_ = habits.closes != Closing::at_once;
  return connected_;
}

void Gateway::disconnect() {
  connected_ = false;
  mute_ = false;
  closes_at_.reset();
  from_master_.clear();
  to_master_.clear();
  std::erase_if(jobs_, [](const Job& job) { return !job.deadline; });
}

void Gateway::hear(ByteView bytes, TimePoint now) {
  advance(now);
  if (!connected_ || mute_ || closes_at_ || bytes.empty()) return;
  if (habits.closes == Closing::at_once || habits.closes == Closing::on_request) {
    closes_at_ = now;
    return;
  }
  if (habits.closes == Closing::too_soon && now < last_passed_on_ + habits.close_time) {
    closes_at_ = now + habits.delay;
    return;
  }
  last_use_ = now;
  if (!converts_) return line_.hear(bytes, now);
  from_master_.insert(from_master_.end(), bytes.begin(), bytes.end());
  while (from_master_.size() > modbus::mbap_header_size) {
    const std::size_t length = modbus::mbap_header_size + modbus::word_at(from_master_, 4);
    std::size_t used = 1;
    if (modbus::word_at(from_master_, 2) == 0 && length <= modbus::largest_frame) {
      if (from_master_.size() < length) break;
      const auto frame = ByteView(from_master_).first(length);
      if (auto request = modbus::parse_request(frame.subspan(modbus::mbap_header_size))) {
        if (on_request) on_request(now, frame);
        admit({std::move(*request), modbus::word_at(frame, 0), connections_, std::nullopt}, now);
        used = length;
      }
    }
    from_master_.erase(from_master_.begin(), from_master_.begin() + static_cast<std::ptrdiff_t>(used));
  }
  advance(now);
}

void Gateway::admit(Job job, TimePoint now) {
  if (line_.replay && line_.replay->mbap() && line_.replay->play(job.request, job.transaction, now, to_master_)) return;
  if (habits.stuck_code != 0) return answer(job, exception_reply(job.request, habits.stuck_code).message, now);
  if (jobs_.empty() || (habits.overlap == Overlap::queue && jobs_.size() < longest_queue)) {
    jobs_.push_back(std::move(job));
  } else if (habits.overlap != Overlap::drop) {
    answer(job, exception_reply(job.request, busy_code).message, now);
  }
}

std::optional<TimePoint> Gateway::next_event() const {
  return earlier(earlier(next_step(), to_master_.next_batch()), earlier(closing_due(), closes_at_));
}

Bytes Gateway::take(TimePoint now) {
  advance(now);
  auto bytes = to_master_.take(now);
  if (closes_at_ && *closes_at_ <= now) disconnect();
  return bytes;
}

void Gateway::advance(TimePoint now) {
  other_master_.start_by(now);
  for (;;) {
    const auto closing = closing_due();
    const auto next = earlier(next_step(), closing);
    if (!next || *next > now) break;
    if (next == closing) {
      closes_at_ = *closing + habits.delay;
    } else {
      step(std::max(*next, now_));
    }
  }
  now_ = std::max(now_, now);
}

TimePoint Gateway::line_quiet_at() const {
  return std::max(last_sound_, line_.wire().silent_since(now_ + 1ns)) + line_.settings().frame_gap();
}

std::optional<TimePoint> Gateway::next_step() const {
  const auto from_line = earlier(line_.wire().next_batch(), other_master_.next_request_at());
  if (!burst_.empty()) return earlier(from_line, line_quiet_at());
  if (jobs_.empty()) return from_line;
  if (!jobs_.front().deadline) return earlier(from_line, line_quiet_at());
  return from_line && !habits.wait ? from_line : earlier(from_line, jobs_.front().deadline);
}

void Gateway::step(TimePoint now) {
  now_ = now;
  if (other_master_.next_request_at().value_or(TimePoint::max()) <= now) other_master_.ask(now);
  if (const auto bytes = line_.wire().take(now); !bytes.empty()) {
    last_sound_ = now;
    if (!converts_) pass_on(bytes, now);
    if (converts_ || habits.closes == Closing::after_reply) burst_.insert(burst_.end(), bytes.begin(), bytes.end());
  }
  if (!burst_.empty()) {
    if (now >= line_quiet_at()) take_burst(now);
  } else if (!jobs_.empty()) {
    const auto deadline = jobs_.front().deadline;
    if (!deadline && now >= line_quiet_at()) forward(now);
    if (deadline && now >= *deadline) give_up(now);
  }
}

void Gateway::take_burst(TimePoint now) {
  const auto burst = std::exchange(burst_, {});
  if (!converts_) return reply_ended(now);
  const bool waiting = !jobs_.empty() && jobs_.front().deadline;
  for (auto& message : messages_in(burst)) {
    if (habits.pairing == Pairing::buffered) {
      if (buffered_.size() < longest_queue) buffered_.push_back(std::move(message));
      if (!waiting) return;
      finish(buffered_.front(), now);
      return buffered_.pop_front();
    }
    if (waiting && (habits.pairing == Pairing::any || has_unit_and_function(message, jobs_.front().request)))
      return finish(message, now);
  }
}

void Gateway::forward(TimePoint now) {
  // Echoes and bursts are the faults of a master's own adapter, and here there is none.
  line_.echo = false;
  line_.wire().bursts = false;
  auto& job = jobs_.front();
  const auto frame = modbus::rtu_frame(message(job.request));
  last_sound_ = now + line_.settings().wire_time(frame.size());
  job.deadline = last_sound_ + habits.wait.value_or(usual_wait);
  line_.hear(frame, now);
}

void Gateway::give_up(TimePoint now) {
  if (habits.pairing == Pairing::buffered && !buffered_.empty()) {
    finish(buffered_.front(), now);
    buffered_.pop_front();
  } else if (habits.timeout_code != 0) {
    finish(exception_reply(jobs_.front().request, habits.timeout_code).message, now);
  } else {
    jobs_.pop_front();
  }
}

void Gateway::finish(const Bytes& message, TimePoint now) {
  if (jobs_.front().connection == connections_ || habits.pairing == Pairing::any) answer(jobs_.front(), message, now);
  jobs_.pop_front();
}

void Gateway::answer(const Job& job, Bytes message, TimePoint now) {
  const auto previous = std::exchange(previous_transaction_, job.transaction);
  pass_on(with_header(habits.mbap, job.transaction, previous, std::move(message)), now);
  reply_ended(now);
}

void Gateway::pass_on(ByteView bytes, TimePoint now) {
  if (!connected_ || mute_ || closes_at_) return;
  to_master_.deliver(bytes, now + habits.delay);
  last_use_ = last_passed_on_ = now;
}

void Gateway::reply_ended(TimePoint now) {
  if (habits.closes == Closing::after_reply && ++replies_ <= habits.close_count) last_counted_reply_ = now;
}

std::optional<TimePoint> Gateway::closing_due() const {
  if (!connected_ || mute_ || closes_at_) return std::nullopt;
  if (habits.closes == Closing::idle) return last_use_ + habits.close_time;
  if (habits.closes != Closing::after_reply || replies_ < habits.close_count) return std::nullopt;
  return last_counted_reply_ + habits.close_time;
}

}  // namespace cooling::sim
