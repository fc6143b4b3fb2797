// The requests that a Modbus TCP gateway has not replied to yet. It tells a late reply from the awaited one, learns the
// gateway's wait from it, and takes a reply with a wrong header where that leaves no doubt.
#pragma once

#include <bitset>
#include <utility>

#include "drivers/modbus/framing.hpp"
#include "drivers/modbus/gateway_wait.hpp"

namespace cooling::modbus {

class Transactions {
 public:
  // Gives the request's frame. With `ignore_ids`, neither the transaction id nor the unit id of its reply is checked.
  Bytes begin(const Request& request, Duration timeout, bool ignore_ids, TimePoint now);
  // Takes all that has been heard since `begin`, each time that it has grown.
  ReplySearch find(ByteView heard, const Quirks& quirks, TimePoint now);
  // Until when the reply may begin. Time that the request spends in the gateway's queue is not the unit's.
  TimePoint deadline(TimePoint sent) const;
  void end(ReplySearch& search, TimePoint now);

  // Takes bytes heard between requests, and says how many of them were late replies.
  std::size_t overhear(ByteView heard, TimePoint now);
  // The messages of those that have come since the last call, here or in `find`.
  std::vector<Bytes> take_late_replies() { return std::exchange(late_replies_, {}); }
  // Another gateway may answer at the same address now.
  void reconnected() { header_proven_ = false; }

  Duration wait(TimePoint now) const { return wait_.at(now); }

 private:
  struct Open {
    std::uint16_t id = 0;
    Request request;
    TimePoint sent;
    TimePoint queued_since;  // when it was sent, or the first of the unanswered requests just before it
    unsigned ahead = 0;      // how many those are
    TimePoint given_up;
  };
  bool has_no_id(const MbapFrame& frame) const;
  bool take_late(const MbapFrame& frame, Duration most_to_learn, TimePoint now);
  void classify(const MbapFrame& frame, const Quirks& quirks, TimePoint now);
  void learn(const Open& request, bool unit_absent, Duration most, TimePoint now);

  std::vector<Open> earlier_;
  std::vector<Bytes> late_replies_;
  Open current_{.id = 0x4000};
  Duration timeout_{};
  bool ignore_ids_ = false;
  ReplySearch search_;
  std::size_t scanned_ = 0;

  GatewayWait wait_;
  TimePoint last_reply_;
  bool waits_for_queue_ = false;
  TimePoint may_wait_for_queue_at_;

  bool header_proven_ = false;  // a reply had it all right, so a wrong header is no habit of this gateway
  std::uint16_t strange_id_ = 0;
  std::bitset<256> asked_;
};

}  // namespace cooling::modbus
