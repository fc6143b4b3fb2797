// The requests of a link whose replies may still come. An RTU reply names no register, so a late one passes for the
// reply to any request of the same unit, function and length. A unit answers in order: once a reply of another length
// has come, nothing older is on its way. This holds behind a converting gateway too, which puts the transaction id of
// the request in progress on whatever it hears.
#pragma once

#include "drivers/modbus/reply.hpp"

namespace cooling::modbus {

class LateReplies {
 public:
  // Notes how an exchange ended, and says whose its reply is. A reply that it leaves owed is expected for `memory`.
  // Unless it `may_linger`, it is not looked for in a gateway's buffer or among the replies of other units.
  Pairing record(const Request& request, const Reply& reply, TimePoint now, Duration memory, bool may_linger = true);
  bool answered_last(std::uint8_t unit) const { return misses_.at(unit) == 0; }

  // From when no late reply fits this request.
  TimePoint clear_at(const Request& request) const;
  // A late reply that fits this request would hold other registers.
  bool would_mislead(const Request& request, TimePoint now) const;
  bool is_owed_by(std::uint8_t unit, TimePoint now) const;
  // A reply with this beginning came outside its exchange, so it is owed no longer. Gives when its request was sent.
  std::optional<TimePoint> note_arrival(ByteView reply);

  // A converting gateway can do worse than a line: keep a reply in its buffer for any length of time, and give it the
  // address of another unit. These tell whether the reply to `request` could be such a one.
  bool may_be_buffered(const Request& request, TimePoint now) const;
  bool may_be_a_neighbours(const Request& request, TimePoint now) const;
  // The gateway has shown that it passes on whatever it hears, so even a unit that seems dead counts as a neighbour.
  void suspect_every_neighbour() { every_neighbour_ = true; }
  void acquit_neighbours_of(const Request& request);
  // For a link without a buffer, or one that has just been opened.
  void forget_overdue(TimePoint now);

 private:
  struct Owed {
    Request request;
    TimePoint sent;
    TimePoint expires;
    bool by_live_unit = true;
    unsigned replies = 1;  // one for each time that it went unanswered
    bool may_linger = true;
  };
  bool could_pass_for(const Owed& owed, const Request& request) const;

  std::vector<Owed> owed_;
  std::array<std::uint8_t, 256> misses_{};  // in a row, by unit
  bool every_neighbour_ = false;
};

}  // namespace cooling::modbus
