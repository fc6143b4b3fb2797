// The numbers that a working unit could hold in a point, by its map and by physics.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

// In base units, and wide: it is there to catch a wrong scale, sign or register, not a hot day.
std::optional<Range> physical_range(Quantity quantity);

// In panel units. Nothing for a point that may hold any number.
std::optional<Range> plausible_range(const Point& point);

}  // namespace cooling::map
