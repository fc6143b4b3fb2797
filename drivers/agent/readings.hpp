// A unit's latest values, and the rules by which a value becomes unknown.
#pragma once

#include "drivers/agent/unit_reader.hpp"
#include "drivers/source/snapshot.hpp"

namespace cooling::agent {

class Readings {
 public:
  explicit Readings(const map::Map& map) : points_(map.points.size()) {}

  // Each of these is given the same map.
  void accept(const map::Map& map, const std::vector<Reading>& readings, TimePoint now);
  // Removes the values that were read before the cutoff. True if that changed anything.
  bool expire(TimePoint cutoff);
  void fill(const map::Map& map, source::DeviceSnapshot& snapshot) const;

 private:
  struct Known {
    Reading reading;
    TimePoint read_at;
    bool has_existed = false;
    bool was_raised = false;
    std::uint32_t raised = 0;
    std::uint8_t times_read = 0;
  };
  // An optional point that this unit has never had.
  bool is_not_fitted(const map::Map& map, std::size_t point) const;
  // Whether its gates are open. Nothing while one is not known and none is shut.
  std::optional<bool> applies(const map::Map& map, std::size_t point) const;
  std::optional<map::Sample> value(const map::Map& map, std::size_t point) const;

  std::vector<Known> points_;
};

// Whether the agent says that it has lost the unit, so that the other readings are not the unit's.
bool is_cut_off(const map::Map& map, const std::vector<Reading>& readings);
// Whether any of the readings is the unit's own.
bool has_data(const map::Map& map, const std::vector<Reading>& readings);

}  // namespace cooling::agent
