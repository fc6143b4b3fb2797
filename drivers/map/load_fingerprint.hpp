// Reads a map's [fingerprint].
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

// The map's points are loaded. `file` is the map's own: what it inherits may name points that it has dropped.
Fingerprint load_fingerprint(const text::Value& table, Map& map, const std::string& file);

}  // namespace cooling::map
