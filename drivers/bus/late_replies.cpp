#include "drivers/bus/late_replies.hpp"

#include <algorithm>

namespace cooling::bus {
namespace {

bool same_shape(const modbus::Request& a, const modbus::Request& b) {
  return a.function == b.function && reply_size(a) == reply_size(b);
}

}  // namespace

bool LateReplies::record(const modbus::Request& request, const modbus::Reply& reply, TimePoint now) {
  if (!reply.sent) return false;
  const auto sent_at = now - reply.duration;
  std::erase_if(owed_, [&](const Owed& owed) { return owed.expires <= sent_at; });
  // An exception has no length to tell it by.
  const bool certain = reply.answered() && std::ranges::none_of(owed_, [&](const Owed& owed) {
                         return reply.outcome == modbus::Outcome::ok ? same_shape(owed.request, request)
                                                                     : owed.request.function == request.function;
                       });
  std::erase_if(owed_, [&](const Owed& owed) { return certain || owed.request == request; });
  if (!certain) owed_.push_back({request, now + memory_});
  return certain;
}

TimePoint LateReplies::clear_at(const modbus::Request& request) const {
  TimePoint clear;
  for (const auto& owed : owed_) {
    if (same_shape(owed.request, request)) clear = std::max(clear, owed.expires);
  }
  return clear;
}

bool LateReplies::would_mislead(const modbus::Request& request, TimePoint now) const {
  return std::ranges::any_of(owed_, [&](const Owed& owed) {
    return owed.expires > now && same_shape(owed.request, request) && owed.request != request;
  });
}

}  // namespace cooling::bus
