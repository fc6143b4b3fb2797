// `air_warming`: a room's air that has risen by 3 K within 30 minutes, or by 3.5 K within 45, to above 25 °C.
#pragma once

#include "exporter/health/air_trail.hpp"
#include "exporter/health/ledger.hpp"
#include "exporter/health/new_reading.hpp"

namespace cooling::health {

// Follows one probe.
class ProbeWarming {
 public:
  ProbeWarming(const map::Map& map, std::size_t point) : map_(&map), point_(point) {}
  void remember(const Memo& memo);

  void observe(const Observation& seen, bool unit_is_stopped);

  std::string_view name() const { return map_->points[point_].name; }
  const AirTrail& air() const { return air_; }
  Truth truth() const { return truth_; }
  // While it is true.
  map::Text title() const;

 private:
  struct Rise {
    AirTrail::Reading from;
    AirTrail::Reading peak;
    AirTrail::Reading last_gain;
    bool is_confirmed = false;
    void remember(const Memo& memo);
  };
  void follow_fan(bool unit_is_stopped, TimePoint now);
  std::optional<AirTrail::Reading> start_of_rise(const AirTrail::Reading& latest) const;
  void look_for_rise(const AirTrail::Reading& latest);
  void follow_rise(const AirTrail::Reading& latest);

  const map::Map* map_;
  std::size_t point_;
  NewReading reading_;
  AirTrail air_;
  std::optional<TimePoint> stopped_since_;
  std::optional<TimePoint> counts_from_;  // no earlier reading is the start of a rise
  std::optional<Rise> rise_;
  Truth truth_;
};

// Follows all of a unit's probes. It has none if the map cannot have this finding.
class Warming {
 public:
  explicit Warming(const map::Map& map);
  void remember(const Memo& memo);

  void observe(const Observation& seen, bool unit_is_stopped);
  void judge(bool group_is_short, Ledger& ledger);

  const std::vector<ProbeWarming>& probes() const { return probes_; }
  // Of the first probe that has been read. It must have a probe.
  const AirTrail& air() const;

 private:
  std::vector<ProbeWarming> probes_;
  bool was_short_ = false;
  unsigned shortages_ = 0;  // in this rise
};

}  // namespace cooling::health
