// A unit as the explored histories play it: slow, deaf or refusing, with faults that stop it. It knows nothing of the
// sequencer, and keeps the truth that the promises are checked against.
#pragma once

#include "drivers/source/snapshot.hpp"
#include "tests/unit/control/rooms.hpp"

namespace cooling::control::model {

enum class Habit : std::uint8_t {
  obey,
  refuse,
  lose_reply,
  lose_frame,
  deaf  // acknowledges and does nothing
};
enum class Pace : std::uint8_t {
  prompt,
  in_turn,  // carries out every write, each within the deadline
  runs_on   // takes far longer than the deadline, and forgets a write when it gets the next
};

class ModelUnit {
 public:
  Make make = Make::state_only;
  Habit habit = Habit::obey;
  Pace pace = Pace::prompt;
  bool silent = false;
  bool broken = false;  // it reads as running, and has an alarm that says it cannot cool

  void live(TimePoint now);
  // Whether it will act on the frame.
  bool take(Point point, int value, TimePoint now);
  // A fault stops it, or is cleared. Either way it is then as it was last told.
  void set_tripped(bool tripped);
  // Somebody else switches it.
  void panel(bool on, TimePoint now);

  source::Values values() const;
  bool runs() const { return actual_[power] == 1 && !tripped_; }
  bool tripped() const { return tripped_; }
  // It cools, and has not been told otherwise since.
  bool keeps_cooling() const { return runs() && !broken && told_[power] == 1; }
  int actual(Point point) const { return actual_.at(point); }
  int told(Point point) const { return told_.at(point); }
  bool is_quiet() const { return effects_.empty(); }

 private:
  struct Effect {
    TimePoint time;
    Point point;
    int value;
  };
  void tell(Point point, int value, TimePoint now);

  std::array<int, 2> told_{1, 22};
  std::array<int, 2> actual_{1, 22};
  bool tripped_ = false;
  std::vector<Effect> effects_;
};

}  // namespace cooling::control::model
