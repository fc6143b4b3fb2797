// How old a unit's values may be: no older than its last three polls. It knows nothing of why a poll fails, and a poll
// that was due counts whether or not it was made, so no fault can keep a value alive.
#pragma once

#include <algorithm>

#include "drivers/modbus/line.hpp"
#include "drivers/source/reachability.hpp"

namespace cooling::source {

class Freshness {
 public:
  explicit Freshness(TimePoint now) : counted_from_(now) {}

  void poll_began(TimePoint now) {
    std::shift_right(began_.begin(), began_.end(), 1);
    began_.front() = counted_from_ = now;
    in_poll_ = true;
  }
  // After a change of the period, which must not count polls into the past.
  void go_on_from(TimePoint now) { counted_from_ = now; }
  void poll_ended() { in_poll_ = false; }
  // The unit was ready while the bus did useful work or waited for a neighbour. A slow bus misses no poll.
  void waited_for_turn(Duration time) { counted_from_ += time; }

  // What was read before this time is too old. `period` is the time from one poll to the next.
  TimePoint cutoff(TimePoint now, Duration period, Duration grace) {
    while (now > counted_from_ + period + grace) {
      poll_began(counted_from_ + period);
      poll_ended();
    }
    return began_.at(in_poll_ ? failures_to_give_up : failures_to_give_up - 1);
  }

 private:
  std::array<TimePoint, failures_to_give_up + 1> began_{};  // the latest first
  TimePoint counted_from_;
  bool in_poll_ = false;
};

}  // namespace cooling::source
