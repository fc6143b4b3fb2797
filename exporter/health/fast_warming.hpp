// `air_warming_fast`: a room's air that has risen by over 3 K in 4 minutes, and is still rising.
#pragma once

#include "exporter/health/air_trail.hpp"
#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"
#include "exporter/health/trace.hpp"

namespace cooling::health {

class FastWarming {
 public:
  FastWarming(const map::Map& map, std::size_t point) : map_(&map), point_(point) {}
  void remember(const Memo& memo);

  // A probe that settles after its fan has started is not the room.
  void observe(const Observation& seen, const AirTrail& readings, bool just_started, Ledger& ledger);
  std::string_view name() const { return map_->points[point_].name; }

 private:
  Truth is_warming(bool just_started) const;
  Truth goes_on() const;

  const map::Map* map_;
  std::size_t point_;
  Trace air_{10min};
  std::optional<TimePoint> unread_since_;
};

}  // namespace cooling::health
