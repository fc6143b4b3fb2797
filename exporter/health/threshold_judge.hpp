// One threshold of one unit: the limit in force, and whether it is exceeded.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/new_reading.hpp"
#include "exporter/health/setpoint.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

// What a reading is good for at present.
enum class Standing : std::uint8_t {
  judged,
  excused,  // it may be anything, as the supply air of a stopped unit: nothing is exceeded
  unknown   // the verdict holds
};

class ThresholdJudge {
 public:
  // How long a reading must stay inside by the margin.
  static constexpr Duration clearing_time = std::chrono::minutes(1);

  // The map must outlive it.
  ThresholdJudge(const map::Map& map, const config::Threshold& threshold);
  void remember(const Memo& memo);

  // While `setpoints_due`, a default waits for a setpoint that has never been read.
  void observe(const Observation& seen, Standing standing, bool setpoints_due, Ledger& ledger);

  const config::Threshold& threshold() const { return threshold_; }
  ThresholdVerdict verdict() const { return {threshold_.point, threshold_.level, limit_, exceeded_, known_}; }

 private:
  void compare(const Observation& seen, Standing standing, bool setpoints_due, Duration hold);
  void follow_setpoints(const Observation& seen);
  double limit_for(std::optional<double> setpoint) const;
  double margin() const;
  // How far the last reading is beyond the limit; negative inside it.
  double excess() const;

  config::Threshold threshold_;
  const map::Point* point_;
  const map::Unit* unit_;
  Setpoint setpoint_;
  // For supply air: the return air, which is what a unit blows while it rests, and that air's setpoint.
  std::optional<std::size_t> return_air_;
  const map::Unit* return_air_unit_ = nullptr;
  Setpoint return_air_setpoint_;
  double limit_;
  double reading_ = 0;
  TimePoint read_at_;
  std::optional<TimePoint> inside_since_;
  NewReading new_reading_;
  bool is_suspect_ = false;  // one reading is beyond the limit, and may be wild
  bool exceeded_ = false;
  bool known_ = false;
  bool is_decided_ = false;  // a first reading within the margin does not tell whether it was exceeded before
};

// "Return air temperature above 35 °C"
map::Text threshold_title(const map::Point& point, const ThresholdVerdict& threshold);

}  // namespace cooling::health
