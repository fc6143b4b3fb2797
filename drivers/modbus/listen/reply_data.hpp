// How far apart the data of two replies of one length are, word by word.
#pragma once

#include <cstdlib>
#include <numeric>

#include "drivers/modbus/frame.hpp"

namespace cooling::modbus {

// A last byte on its own counts as a word.
inline std::vector<int> word_distances(ByteView one, ByteView other) {
  std::vector<int> distances;
  for (std::size_t at = 0; at < one.size(); at += 2) {
    const int difference = at + 1 < one.size() ? word_at(one, at) - word_at(other, at) : one[at] - other[at];
    distances.push_back(std::abs(static_cast<std::int16_t>(difference)));
  }
  return distances;
}

inline int distance_between(ByteView one, ByteView other) {
  const auto distances = word_distances(one, other);
  return std::accumulate(distances.begin(), distances.end(), 0);
}

}  // namespace cooling::modbus
