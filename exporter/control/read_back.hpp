// Whether a unit reads as an order asks, and the outcome on a write that was sent. No I/O and no clock.
#pragma once

#include "exporter/control/write.hpp"

namespace cooling::control {

// How a read of a unit ended.
struct Reading {
  enum class Status : std::uint8_t { read, failed, unanswered, down };
  Status status = Status::read;
  std::string cause;  // unless it was read
  source::Values values;

  bool done() const { return status == Status::read; }
};

// How often a read that decides a write is tried.
constexpr int read_tries = 3;

struct Evidence {
  bool confirms = false;
  std::optional<double> value;  // what the written point stands at
};

// `age` is the time since the order was sent, which a clock should have gained.
Evidence evidence_of(const Order& order, const source::Values& values, Duration age);
// "unit_state is standby"
std::string evidence_words(const Order& order, const source::Values& values);

class ReadBack {
 public:
  // `refusal` is the unit's, if it said no. Some take the write all the same, so it is read back for a moment.
  ReadBack(const Order& order, TimePoint sent, Duration longest_wait, std::optional<std::string> refusal);

  // Gives the outcome once there is one, and notes in `write` what was read.
  std::optional<Outcome> take(Write& write, const Reading& reading, TimePoint asked, TimePoint now);
  // The outcome when no more can be read. `cause` continues "sent, but ".
  Outcome give_up(const std::string& cause) const;
  TimePoint gives_up_at() const { return deadline_ + longest_wait_; }

 private:
  Outcome unless_refused(Result result, const std::string& cause) const;

  TimePoint sent_;
  TimePoint deadline_;
  Duration longest_wait_;
  std::optional<std::string> refusal_;
  TimePoint confirmed_since_ = TimePoint::max();
  int late_failures_ = 0;
};

}  // namespace cooling::control
