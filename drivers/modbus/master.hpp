// One transaction at a time on a link, with its timing: silence before the request, the wait for the reply, and the
// sync bytes after it. Between transactions it listens for whoever else is talking. Every command reads through it, and
// it hands out no data that may be another request's.
#pragma once

#include <atomic>
#include <functional>
#include <map>

#include "drivers/modbus/connection.hpp"
#include "drivers/modbus/late_replies.hpp"
#include "drivers/modbus/transactions.hpp"

namespace cooling::modbus {

struct MasterSettings {
  Transport transport = Transport::serial;
  LineSettings line;
  bool echo = false;                                  // the adapter hears its own requests
  Duration timeout = std::chrono::milliseconds(500);  // of the bus; a device may have its own
  Duration pause_after_timeout{};
  bool ignore_mbap_ids = false;  // the gateway's transaction ids or unit ids are wrong
  bool operator==(const MasterSettings&) const = default;
};

struct Traffic {
  Duration busy{};  // in exchanges, with the silences that they require
  std::uint64_t discarded_bytes = 0;
  std::uint64_t idle_bytes = 0;        // heard between exchanges
  std::uint64_t foreign_requests = 0;  // whole requests of another master
  bool echo_heard = false;
  Duration gateway_wait{};  // the longest timeout that a gateway's slow replies have called for
  std::optional<ClosingHabit> closing_habit;
};

enum class Direction : std::uint8_t { sent, received };

// Is asked once the line is free, right before the first byte leaves. An empty one agrees.
using MaySend = std::function<bool()>;

class Master {
 public:
  // Sees every byte, in the pieces in which it was sent or received.
  using Tap = std::function<void(Direction, TimePoint, ByteView)>;

  Master(Link& link, const MasterSettings& settings, Tap tap = {});

  std::optional<Fault> open();
  // The next exchange begins by closing the link and opening it again.
  void ask_to_reopen() { known_.connection.ask_to_reopen(); }
  // After the link was lost: why it could not be opened again, if that was tried.
  const std::optional<Fault>& open_fault() const { return known_.connection.fault(); }

  // `timeout` is the unit's time to start answering, and `guard` the rest that the caller gives it after a silence.
  // A write is sent at most once. A read is repeated where a gateway makes that necessary.
  Reply exchange(const Request& request, const Quirks& quirks, Duration timeout, const MaySend& may_send = {},
                 std::optional<Duration> guard = {});
  // Discards what is heard until the deadline, a wake-up or the link's loss, and says which it was.
  Heard listen(TimePoint deadline);

  // From any thread, for good: no read is waited for and nothing more is sent. The link stays as it is.
  void interrupt();
  // Goes on where a master of the same line has stopped, expecting the replies that it was owed.
  void take_over(const Master& earlier) { known_ = earlier.known_; }

  TimePoint now() const { return link_.now(); }
  const MasterSettings& settings() const { return settings_; }
  const Traffic& traffic() const { return known_.traffic; }
  const LateReplies& late_replies() const { return known_.late; }
  // The given timeout, or the longer one that the gateway needs.
  Duration timeout_for(std::uint8_t unit, Duration timeout) const;

 private:
  struct Call {
    const Request& request;
    const Quirks& quirks;
    Duration timeout;
    const MaySend& may_send;
    Duration guard;
  };
  // All that has been learned of the link and is owed on it.
  struct Known {
    Traffic traffic;
    Connection connection;
    LateReplies late;
    Transactions transactions;
    std::map<std::uint8_t, GatewayWait> slow_units;   // behind a serial server
    std::map<std::uint8_t, Duration> late_units;      // on a serial port, since each was last asked
    std::map<std::uint8_t, TimePoint> punctual_from;  // by unit, if it has ever missed a request
    TimePoint last_sound;
    TimePoint paused_until;
    TimePoint other_reply_due;  // until then another master, or the one before a reload, is owed an answer
  };

  // Which reply to believe, and when to ask again.
  bool rtu() const { return settings_.transport != Transport::tcp; }
  Reply transact_through_hang_up(const Call& call);
  Reply confirm(const Call& call, Reply reply);
  void pair(const Call& call, Reply& reply);
  void reconnect_after_timeout(const Call& call);
  bool reopen();
  void note_late_reply(ByteView reply);
  void note_late_mbap_replies();

  // One request and its reply on the wire.
  Reply transact(const Call& call);
  bool be_connected(const Call& call);
  TimePoint line_free_at(const Quirks& quirks) const;
  Duration gap(const Quirks& quirks) const;
  Duration burst_allowance() const;
  Heard hear(Bytes& into, TimePoint deadline);
  Heard overhear(TimePoint deadline);
  void overhear_rtu();
  std::optional<Outcome> await_silence(const Quirks& quirks);
  Reply await_reply(const Call& call);
  void finish(const Call& call, ReplySearch& search, Bytes& heard);

  Link& link_;
  MasterSettings settings_;
  Tap tap_;
  Known known_;
  Bytes overheard_;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace cooling::modbus
