// The requests of one unit whose replies may still come. An RTU reply names no register, so a late one passes for the
// reply to any request of the same function and length. Units answer in order: once a reply of another length has come,
// nothing older is on its way.
#pragma once

#include "drivers/modbus/reply.hpp"

namespace cooling::bus {

class LateReplies {
 public:
  // A reply is no longer expected `memory` after its exchange ended.
  explicit LateReplies(Duration memory) : memory_(memory) {}

  // Notes how an exchange ended. True when its reply cannot be an earlier request's.
  bool record(const modbus::Request& request, const modbus::Reply& reply, TimePoint now);

  // From when no late reply fits this request.
  TimePoint clear_at(const modbus::Request& request) const;
  // A late reply that fits this request would hold other registers.
  bool would_mislead(const modbus::Request& request, TimePoint now) const;

 private:
  struct Owed {
    modbus::Request request;
    TimePoint expires;
  };
  Duration memory_;
  std::vector<Owed> owed_;
};

}  // namespace cooling::bus
