// `readings_frozen`: a unit answers, but none of its measurements has moved for longer than live ones would rest.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"

namespace cooling::health {

class Stillness {
 public:
  explicit Stillness(const map::Map& map);
  void remember(const Memo& memo);

  void observe(const Observation& seen, Ledger& ledger);

 private:
  struct Measurement {
    std::uint32_t point = 0;
    bool is_probe = false;
    bool stepped_finely = false;
    std::uint8_t moves = 0;  // up to a few
    std::optional<double> value;

    void remember(const Memo& memo);
    bool moves_to(double next);
    bool is_fine() const;
  };
  void note_rest();
  std::optional<Duration> longest_rest(const Observation& seen) const;

  const map::Map* map_;
  std::vector<Measurement> measurements_;
  std::optional<TimePoint> first_moved_at_;
  std::optional<TimePoint> read_at_;
  TimePoint still_since_;
  Duration longest_seen_{};
  unsigned rests_on_halves_ = 0;  // halved by each other rest, since a few means can be equal by chance
  bool is_frozen_ = false;
};

}  // namespace cooling::health
