// Finds points that overlap in part or repeat one another, which is what a mistyped register looks like.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

struct Overlap {
  std::size_t point = 0;  // the later of the two
  std::string message;
};

// Not for clocks, whose fields have locations of their own.
bool share_bits(const Dialect& dialect, const Point& a, const Point& b);

// At most one a point.
std::vector<Overlap> find_overlaps(const Map& map);

}  // namespace cooling::map
