// Opens a link, and opens it again where that is routine: servers close connections when they please, and a gateway
// that has got out of step only starts clean with a new one.
#pragma once

#include "drivers/modbus/closing_habits.hpp"
#include "drivers/modbus/link.hpp"

namespace cooling::modbus {

// A hang-up that comes sooner than this is not a gateway giving up on a unit, nor on an idle client.
inline constexpr Duration prompt_hang_up = std::chrono::milliseconds(150);

class Connection {
 public:
  explicit Connection(Transport transport) : to_a_server_(transport != Transport::serial) {}

  std::optional<Fault> open(Link& link);
  // Why the last attempt to open failed, if it did.
  const std::optional<Fault>& fault() const { return fault_; }

  void note_request(TimePoint now);
  void note_reply(std::uint8_t unit, TimePoint now);
  // True when it had been working, so that opening it again at once makes no busy loop. That is then asked for.
  bool note_loss(TimePoint now, bool request_was_lost);
  // After a new connection was closed at once: the server may need a rest. False when no more is to be tried.
  bool try_longer_pause(std::uint8_t unit, TimePoint now);
  void end_exchange(bool hung_up);

  void ask_to_reopen() { reopen_asked_ = true; }
  bool needs_reopening(bool for_write, TimePoint send_at) const;
  // It is kept both before connecting and before the first request, as either may be what comes too soon.
  Duration pause(TimePoint now) const;
  TimePoint takes_requests_at(TimePoint now) const;
  const std::optional<ClosingHabit>& habit() const { return habits_.proven(); }

 private:
  bool to_a_server_;
  ClosingHabits habits_;
  std::optional<Fault> fault_;
  std::optional<TimePoint> opened_at_;
  std::uint64_t requests_ = 0;
  std::uint64_t replies_ = 0;
  TimePoint last_reply_;
  TimePoint last_use_;
  Duration idle_before_request_{};
  bool reopen_asked_ = false;
  bool last_exchange_hung_up_ = false;
  Duration trial_pause_{};
  std::uint8_t paused_in_vain_for_ = 0;  // a unit
  TimePoint may_try_pauses_at_;
  TimePoint pause_tried_at_;
};

}  // namespace cooling::modbus
