// What a point with an `assumed` would read if its row meant something else, to compare with the unit's panel.
#pragma once

#include "exporter/commission/point_reader.hpp"

namespace cooling::commission {

struct OtherReading {
  std::size_t index = 0;  // of the map's point
  std::string keys;       // what the map would say, such as `divide = 10`
  map::Point point;       // with those keys
  double value = 0;
};

// Only readings that differ from the map's own and could be true. With a `unit`, registers that `reading` lacks are
// asked for.
std::vector<OtherReading> other_readings(const map::Map& map, const UnitReading& reading, bus::Reader* unit);

}  // namespace cooling::commission
