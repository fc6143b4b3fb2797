// What `check` says of the points that a site's own map only assumes.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::cli {

// Prints nothing for a shipped map, whose assumptions are on its reference page.
void print_assumed_points(const map::Map& map);

}  // namespace cooling::cli
