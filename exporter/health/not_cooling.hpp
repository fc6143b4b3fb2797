// `unit_not_cooling`: a unit is asked to cool, and the air leaves it almost as warm as it came.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"

namespace cooling::health {

class NotCooling {
 public:
  explicit NotCooling(const map::Map& map);
  void remember(const Memo& memo);

  void observe(const Observation& seen, bool stopped, Ledger& ledger);

 private:
  std::optional<double> gap(const Observation& seen) const;
  std::optional<double> output(const Observation& seen) const;
  Truth is_cooling(const Observation& seen, bool stopped) const;
  void count_shortfall(double margin, TimePoint now);

  const map::Map* map_;
  bool applies_;
  std::vector<std::size_t> outputs_;
  std::optional<TimePoint> cooling_since_;
  std::optional<TimePoint> counted_at_;
  Duration shortfall_{};  // the time spent under the limit, while the gap swings about it
};

}  // namespace cooling::health
