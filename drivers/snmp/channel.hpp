// One request to an agent and its reply. There is no request that writes.
#pragma once

#include <chrono>

#include "drivers/snmp/object.hpp"

namespace cooling::snmp {

using Duration = std::chrono::steady_clock::duration;
using TimePoint = std::chrono::steady_clock::time_point;

enum class Ask : std::uint8_t { get, next, bulk };

struct Request {
  Ask ask = Ask::get;
  std::vector<Oid> oids;
  std::size_t repetitions = 0;  // of `bulk`
};

enum class Status : std::uint8_t {
  ok,
  too_big,
  no_such_name,  // version 1 only
  agent_error,
  misfit,  // the reply does not have the objects that were asked for
  silent,
  unknown_user,
  wrong_password,
  wrong_level,  // the user needs more or less of authentication and privacy
  cannot_decrypt,
  denied,
  no_address,
  cannot_send,
  interrupted
};

// The agent has taken the request and dealt with it.
constexpr bool is_answer(Status status) { return status <= Status::misfit; }

struct Reply {
  Status status = Status::silent;
  std::vector<std::pair<Oid, Value>> objects;
  std::optional<std::size_t> culprit;  // the place in the request of the object that an error names
  std::string detail;                  // in the words of the library or the system
};

class Channel {
 public:
  virtual ~Channel() = default;
  // Sends the request once.
  virtual Reply exchange(const Request& request, Duration timeout) = 0;
  virtual TimePoint now() const { return std::chrono::steady_clock::now(); }
};

}  // namespace cooling::snmp
