// Pairs the requests and replies of another master's conversation. An RTU reply names no register, so its data counts
// only when nothing suggests that it answers another request. docs/bus.md gives the rules and their limits.
#pragma once

#include <map>
#include <vector>

#include "drivers/modbus/listen/master_habits.hpp"
#include "drivers/modbus/listen/reply_lag.hpp"
#include "drivers/modbus/listen/stream_parser.hpp"
#include "drivers/modbus/reply.hpp"

namespace cooling::modbus {

struct Overheard {
  Request request;
  TimePoint at;                   // of the request
  std::optional<Duration> round;  // how often the master makes this read, once that has been measured
  TimePoint learning_until;       // before this, its round may turn out to be longer
  unsigned hearings = 0;          // of this read so far
  Reply reply;                    // `ok` without data: the unit answered, but perhaps another read
  Duration delay{};               // from the request's end to the reply's beginning
  bool late = false;              // the reply came after the timeout
};

struct StreamCounts {
  std::uint64_t bytes = 0;
  std::uint64_t frames = 0;
  std::uint64_t requests = 0;
  std::uint64_t junk_bytes = 0;
  std::uint64_t unpaired_replies = 0;  // whole and valid, but not provably any request's
};

class StreamPairing {
 public:
  struct Settings {
    LineSettings line;
    Duration timeout = std::chrono::milliseconds(500);  // for a unit to start answering
    std::map<std::uint8_t, Duration> unit_timeouts;     // where a unit has its own
    std::size_t sync_bytes = 0;                         // the most that any unit sends
  };
  // An exchange is given out when the next frame has been heard, or the line has been quiet for this long.
  static constexpr Duration pause = std::chrono::milliseconds(250);

  explicit StreamPairing(Settings settings);

  // Gives the exchanges that are over. Call it without bytes too, to let time pass.
  std::vector<Overheard> hear(ByteView bytes, TimePoint now);
  // Bytes may have been missed, as when the link was closed. The exchange under way is dropped.
  void interrupt();
  // What has been learnt of the master is kept.
  void change_settings(Settings settings);

  const StreamCounts& counts() const { return counts_; }

 private:
  struct Open {
    Overheard exchange;
    RequestKey before = Neighbours::pause;
    bool replied = false;
    bool disturbed = false;  // something else was heard between the request and its reply, or a second reply
  };
  // A request whose reply may still come.
  struct Owed {
    RequestKey key = 0;
    TimePoint until;
    bool next_reply_only = false;
    bool followed = false;  // by a reply that looks like its own
  };
  struct Unit {
    std::vector<Owed> owed;
    std::map<RequestKey, TimePoint> overdue_until;  // even after later replies, which may overtake
    std::optional<TimePoint> replied_at;            // if its last request was answered
    TimePoint suspect_until;                        // it has sent a reply that fitted no request
    Recent<Duration, 15> delays;
    ReplyLag lag;
  };

  void take(const Piece& piece);
  void take_request(const Piece& piece);
  void take_reply(const Piece& piece);
  void disturb();
  void end_if_quiet(TimePoint now);
  void end_exchange(RequestKey after);
  void owe(const Open& open);
  bool believe_despite_debt(const Overheard& exchange, Unit& unit);
  bool believe(const Open& open, RequestKey after);
  Duration timeout_of(std::uint8_t unit) const;

  Settings settings_;
  StreamParser parser_;
  MasterHabits habits_;
  std::map<std::uint8_t, Unit> units_;
  std::optional<Open> open_;
  RequestKey previous_ = Neighbours::junk;
  std::size_t junk_run_ = 0;
  std::vector<Overheard> ended_;
  StreamCounts counts_;
};

}  // namespace cooling::modbus
