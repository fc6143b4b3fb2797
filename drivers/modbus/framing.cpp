#include "drivers/modbus/framing.hpp"

#include <algorithm>
#include <utility>

namespace cooling::modbus {
namespace {

constexpr std::size_t crc_size = 2;
constexpr std::size_t exception_frame_size = 5;
constexpr std::size_t status_frame_size = 7;

bool begins_with(ByteView bytes, ByteView prefix) {
  return bytes.size() >= prefix.size() && std::ranges::equal(bytes.first(prefix.size()), prefix);
}

std::size_t length_if_valid(ByteView bytes, std::size_t length) {
  return bytes.size() >= length && crc_fits(bytes.first(length)) ? length : 0;
}

// Some firmware computes a status reply's CRC as if the function were 16.
bool status_crc_fits(ByteView frame) {
  Bytes as_function_16(frame.begin(), frame.end());
  as_function_16.at(1) = static_cast<std::uint8_t>(Function::write_registers);
  return crc_fits(frame) || crc_fits(as_function_16);
}

// Of the reply's message with which `bytes` begin, by its function and byte count; 0 if it is none.
std::size_t message_length(ByteView bytes) {
  if (bytes.size() < 3) return 0;
  const auto code = bytes[1];
  if (code > exception_flag && code <= (exception_flag | 16U)) return 3;
  if (code >= 1 && code <= 4 && bytes[2] > 0) return 3U + bytes[2];
  return code == 5 || code == 6 || code == 15 || code == 16 ? 6 : 0;
}

// One pass over the bytes heard.
class RtuSearch {
 public:
  RtuSearch(ByteView heard, const Request& request, const Quirks& quirks, Listening listening)
      : heard_(heard), request_(request), quirks_(quirks), listening_(listening) {}

  ReplySearch run() {
    while (at_ < heard_.size() && !search_.found) {
      const auto rest = heard_.subspan(at_);
      if (may_be_echo() && !listening_.last_look && rest.size() < sent_.size() && begins_with(sent_, rest)) break;
      if (!take_echo(rest) && !take_reply(rest) && !take_other_frame(rest)) take_junk(rest);
    }
    if (!search_.found) classify_leftovers();
    // With another master's request in between, the reply may be to that one.
    if (search_.foreign_requests > 0 || odd_frame_) search_.reply = {.outcome = Outcome::malformed};
    return search_;
  }

 private:
  bool may_be_echo() const { return !search_.echo && (listening_.expect_echo || !is_write(request_.function)); }

  bool take_echo(ByteView rest) {
    if (!may_be_echo() || !begins_with(rest, sent_)) return false;
    search_.echo = true;
    search_.used += sent_.size();
    at_ += sent_.size();
    after_echo_ = at_;
    return true;
  }

  bool take_reply(ByteView rest) {
    if (rest[0] != request_.unit) return false;
    for (const auto size : {frame_size_, status_frame_size, exception_frame_size}) {
      // Five bytes of a broken reply's data, or its sync bytes, may spell an exception.
      if (rest.size() < size || (size == exception_frame_size && at_ < broken_until_)) continue;
      const auto frame = rest.first(size);
      auto reply = parse_reply(frame.first(size - crc_size), request_, quirks_);
      const bool status = size == status_frame_size && is_write(request_.function);
      if (!reply || !(status ? status_crc_fits(frame) : crc_fits(frame))) continue;
      note_reply_from(request_.unit);
      search_.reply = std::move(*reply);
      search_.found = true;
      search_.spoiled = false;
      search_.used += size;
      search_.end = at_ + size;
      return true;
    }
    return false;
  }

  bool take_other_frame(ByteView rest) {
    if (at_ < broken_until_ || begins_with(rest, prefix_)) return false;
    auto length = rtu_reply_length(rest);
    if (length != 0) {
      search_.other_replies.push_back(at_);
      if (rest[0] == request_.unit) search_.reply.outcome = Outcome::malformed;
      note_reply_from(rest[0]);
    } else if (length = rtu_request_length(rest); length != 0 && rest[0] != request_.unit) {
      ++search_.foreign_requests;
    } else if (length != 0) {
      odd_frame_ = true;
    }
    at_ += length;
    return length != 0;
  }

  // A unit's odd reply can spell a request to that unit. It is another master's only if the unit then answers it.
  void note_reply_from(std::uint8_t unit) {
    if (unit == request_.unit && std::exchange(odd_frame_, false)) ++search_.foreign_requests;
  }

  void take_junk(ByteView rest) {
    if (begins_with(rest, prefix_)) {
      search_.spoiled = rest.size() >= frame_size_;
      search_.reply.outcome = search_.spoiled ? Outcome::crc : Outcome::malformed;
      broken_until_ = at_ + frame_size_ + quirks_.sync_bytes;
    }
    ++junk_;
    ++at_;
  }

  void classify_leftovers() {
    if (!quirks_.error_bytes.empty() && std::ranges::equal(heard_.subspan(after_echo_), quirks_.error_bytes)) {
      search_.spoiled = true;
      search_.reply.outcome = Outcome::malformed;
    } else if (search_.reply.outcome == Outcome::timeout && junk_ >= frame_size_) {
      search_.reply.outcome = Outcome::crc;
    }
  }

  ByteView heard_;
  const Request& request_;
  const Quirks& quirks_;
  Listening listening_;
  Bytes sent_ = rtu_frame(message(request_));
  Bytes prefix_ = reply_prefix(request_);
  std::size_t frame_size_ = reply_size(request_) + crc_size;
  ReplySearch search_;
  std::size_t at_ = 0;
  std::size_t after_echo_ = 0;
  std::size_t broken_until_ = 0;
  std::size_t junk_ = 0;
  bool odd_frame_ = false;
};

}  // namespace

std::size_t rtu_request_length(ByteView bytes) {
  if (bytes.size() < 8) return 0;
  const auto length = length_if_valid(bytes, bytes[1] == 15 || bytes[1] == 16 ? 9U + bytes[6] : 8U);
  return length != 0 && parse_request(bytes.first(length - crc_size)) ? length : 0;
}

std::size_t rtu_reply_length(ByteView bytes) {
  const auto length = message_length(bytes);
  return length == 0 ? 0 : length_if_valid(bytes, length + crc_size);
}

std::optional<MbapFrame> next_mbap_frame(ByteView bytes) {
  for (std::size_t at = 0; at + mbap_header_size < bytes.size(); ++at) {
    const auto rest = bytes.subspan(at + mbap_header_size);
    const auto length = message_length(rest);
    if (length == 0) continue;
    const bool alone = at == 0 && (rest.size() == length || rtu_reply_length(rest) == rest.size());
    if (!alone && (word_at(bytes, at + 2) != 0 || word_at(bytes, at + 4) != length)) continue;
    if (rest.size() < length) break;
    const auto size = alone ? bytes.size() : mbap_header_size + length;
    return MbapFrame{word_at(bytes, at), rest.first(length), size, at + size};
  }
  return std::nullopt;
}

ReplySearch find_rtu_reply(ByteView heard, const Request& request, const Quirks& quirks, Listening listening) {
  return RtuSearch(heard, request, quirks, listening).run();
}

ReplySearch find_mbap_reply(ByteView heard, const Request& request, const Quirks& quirks, std::uint16_t transaction) {
  ReplySearch search;
  for (std::size_t at = 0; at + mbap_header_size <= heard.size(); ++at) {
    if (word_at(heard, at) != transaction || word_at(heard, at + 2) != 0) continue;
    search.reply.outcome = Outcome::malformed;
    const std::size_t length = word_at(heard, at + 4);
    const auto rest = heard.subspan(at + mbap_header_size);
    search.spoiled = rest.size() >= length;
    if (!search.spoiled) continue;
    if (auto reply = parse_reply(rest.first(length), request, quirks)) {
      const auto size = mbap_header_size + length;
      return {.reply = std::move(*reply), .found = true, .end = at + size, .used = size};
    }
  }
  return search;
}

}  // namespace cooling::modbus
