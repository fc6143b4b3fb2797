// Finds a request's reply among the bytes heard since it was sent. Frames are told by length and checksum, never by
// pauses, because adapters and networks deliver in bursts.
#pragma once

#include "drivers/modbus/reply.hpp"

namespace cooling::modbus {

struct ReplySearch {
  Reply reply;           // what the exchange comes to if nothing more is heard
  bool found = false;    // a reply that fits the request ends at `end`
  bool spoiled = false;  // the unit seems to have finished, and what it said is of no use
  std::size_t end = 0;
  std::size_t used = 0;  // bytes of the reply and of the echo; the others are junk
  bool echo = false;     // the request itself was heard first
  std::size_t foreign_requests = 0;
  std::vector<std::size_t> other_replies;  // where whole RTU replies to other requests begin
  bool out_of_step = false;                // a gateway answered with what does not fit, as if it mixed up its requests
  bool slow = false;                       // it came after the unit's own timeout
};

struct Listening {
  bool expect_echo = false;  // a read's echo is told from its reply anyway; a write's looks like its success
  bool last_look = false;    // nothing more will come
};

ReplySearch find_rtu_reply(ByteView heard, const Request& request, const Quirks& quirks, Listening listening = {});
ReplySearch find_mbap_reply(ByteView heard, const Request& request, const Quirks& quirks, std::uint16_t transaction);

struct MbapFrame {
  std::uint16_t id = 0;
  ByteView message;  // of three bytes at least
  std::size_t size = 0;
  std::size_t end = 0;
};
// The first whole reply in `bytes`, to whichever request. Its header's protocol and length may be wrong, and a CRC may
// follow, only if the bytes are that one reply and nothing else.
std::optional<MbapFrame> next_mbap_frame(ByteView bytes);

// The length of the whole, valid RTU request or reply with which `bytes` begin, or 0.
std::size_t rtu_request_length(ByteView bytes);
std::size_t rtu_reply_length(ByteView bytes);

}  // namespace cooling::modbus
