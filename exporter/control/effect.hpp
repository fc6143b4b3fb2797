// Where a write's effect shows, and what a unit's values say of it. Pure functions.
#pragma once

#include "drivers/source/snapshot.hpp"

namespace cooling::control {

// The points that confirm a write to `point`. Empty when there is nothing to read back.
std::vector<std::size_t> evidence_points(const map::Map& map, std::size_t point);
// Those, and for a power command the status that tells whether the unit runs.
std::vector<std::size_t> points_to_read(const map::Map& map, std::size_t point);
// The alarms that stop the cooling of a power command's unit or channel, with the points that they depend on.
std::vector<std::size_t> alarm_points(const map::Map& map, std::size_t power);

// What one reading showed of a point. Whatever was not read is absent.
struct Observation {
  std::optional<double> value;  // of a command: only where its register and the unit's state agree
  // The rest is for power commands.
  std::optional<bool> running;
  std::optional<bool> commanded;  // only where the map trusts the command's register
  bool stopped = false;           // not running, and not waiting its turn in standby either
  bool tripped = false;           // a fault has stopped it, whatever `running` says
  bool down = false;
  std::string stopping_alarm;  // the first that is raised of those that stop the cooling
  std::string unknown_alarm;   // the first of them that has no value
};

Observation observe(const map::Map& map, std::size_t point, const source::Values& values);

}  // namespace cooling::control
