// What each point means to the watch, and which channel it belongs to. Both follow from the points' names.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

// Call it once all points are loaded.
void resolve_roles(Map& map);

// Whether a specific alarm says all that a summary does. A lesser alarm, or another channel's, does not.
bool explains(const Point& alarm, const Point& summary);

}  // namespace cooling::map
