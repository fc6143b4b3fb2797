// The setpoint that a map's default threshold gives way to, as it was last read.
#pragma once

#include "exporter/health/memo.hpp"
#include "exporter/health/observation.hpp"

namespace cooling::health {

class Setpoint {
 public:
  // Follows nothing.
  Setpoint() = default;
  // The measurement's own setpoint, or else the unit's one in force, or else the unit's writable one. Where several
  // have the same claim it follows the highest, or the lowest.
  Setpoint(const map::Map& map, const map::Point& measurement, bool highest);
  void remember(const Memo& memo) {
    if (!points_.empty()) memo.keep("value", value_);
  }

  void observe(const Observation& seen);
  std::optional<double> value() const { return value_; }
  bool is_unread() const { return !points_.empty() && !value_; }

 private:
  std::vector<std::size_t> points_;
  const map::Map* map_ = nullptr;
  const map::Unit* unit_ = nullptr;  // of the measurement, and so of the value
  bool highest_ = true;
  std::optional<double> value_;
};

}  // namespace cooling::health
