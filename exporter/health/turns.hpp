// `weak_unit`: the air still climbs at the end of this unit's turns, and recovers in another's.
#pragma once

#include <span>

#include "exporter/health/air_trail.hpp"
#include "exporter/health/ledger.hpp"

namespace cooling::health {

// One unit's turns of duty, and how its last ones went.
class Turns {
 public:
  struct Mate {
    const Turns* turns = nullptr;
    const AirTrail* air = nullptr;
  };
  void remember(const Memo& memo);

  void observe(std::optional<bool> runs, const AirTrail& air, TimePoint now);
  // `team` is the units that cool the same air, this one among them.
  static std::optional<TimePoint> last_start(std::span<const Mate> team);
  // Many controllers start the next unit some minutes before they stop the last, so its start may end this turn.
  void note_relief(std::optional<TimePoint> last_start, const AirTrail& air);
  void judge(std::span<const Mate> team, TimePoint now, Ledger& ledger);

 private:
  struct Turn {
    TimePoint began;
    TimePoint last_ran;
    std::optional<double> earlier_high;  // of the air, from its first half hour to its last hour
    std::optional<TimePoint> relieved_at;
    std::optional<double> climb_to_relief;

    void remember(const Memo& memo);
    bool overlapped() const;
    TimePoint end() const { return overlapped() ? *relieved_at : last_ran; }
    std::optional<double> climb(const AirTrail& air, TimePoint last, TimePoint next) const;
  };
  void measure(const AirTrail& air, TimePoint stopped_at, TimePoint now);
  bool shared_its_end(std::span<const Mate> team) const;
  bool another_recovered(std::span<const Mate> team) const;
  void count_bad(TimePoint now);
  void count_other(double climb, TimePoint now);

  std::optional<Turn> running_;
  std::optional<Turn> ended_;
  std::optional<TimePoint> found_stopped_at_;  // until the trail has the air of that time
  std::optional<double> suspect_climb_;        // of `ended_`, while the next turn has yet to show whose fault it was
  std::optional<TimePoint> judged_at_;         // its last turn
  std::optional<TimePoint> bad_at_;
  double bad_climb_ = 0;
  unsigned bad_ = 0;   // since the last turn that held the air
  unsigned good_ = 0;  // in a row
  unsigned since_bad_ = 0;
  bool is_weak_ = false;
};

}  // namespace cooling::health
