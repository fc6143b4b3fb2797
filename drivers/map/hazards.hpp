// Which of smoke and water a map cannot tell of.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

// For a unit that cools and is read over SNMP: that its map has no alarm for smoke, for leaks, or for either.
std::optional<Text> unwatched_hazards(const Map& map);

}  // namespace cooling::map
