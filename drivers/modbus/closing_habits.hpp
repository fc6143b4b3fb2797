// When a server closes its connections, as learned from the times that it did. A close that crosses a request loses the
// reply, so a connection is given up before the server would close it.
#pragma once

#include <array>
#include <optional>

#include "drivers/modbus/line.hpp"

namespace cooling::modbus {

struct ClosingHabit {
  // A later kind explains what looked like an earlier one.
  enum class Kind : std::uint8_t { when_idle, after_requests, when_asked_too_soon };
  Kind kind = Kind::when_idle;
  Duration time{};             // of idleness; or of a pause that was long enough
  std::uint64_t requests = 0;  // that one connection takes
};

class ClosingHabits {
 public:
  // A close counts only if the server replies again right after it. Otherwise it was an outage, or a dead unit's doing.
  void suspect(std::optional<ClosingHabit> habit) { suspected_ = habit; }
  void note_reply(TimePoint now);

  std::optional<ClosingHabit> learned(ClosingHabit::Kind kind, TimePoint now) const;
  void forget(ClosingHabit::Kind kind) { seen_.at(static_cast<std::size_t>(kind)).heeded_until = {}; }
  bool has_closed_after_requests() const { return has_closed_after_requests_; }
  // The habit to tell the operator of, once heeding it has ended the hang-ups.
  const std::optional<ClosingHabit>& proven() const { return proven_; }

 private:
  struct Seen {
    ClosingHabit habit;
    TimePoint heeded_until;
    TimePoint recent_until;
    std::optional<std::uint64_t> at_reply;  // of its last close
  };
  void learn(ClosingHabit habit, TimePoint now);

  std::array<Seen, 3> seen_{};  // by kind
  std::optional<ClosingHabit> suspected_;
  std::optional<ClosingHabit> proven_;
  std::uint64_t replies_ = 0;
  std::uint64_t pause_ends_at_reply_ = 0;  // or never
  unsigned replies_since_change_ = 0;
  bool has_closed_after_requests_ = false;
};

}  // namespace cooling::modbus
