// Tells what a controller sends while it restarts from its readings: replies of nothing but zeros, and counters that
// fall for a moment. What it remembers outlasts an outage, since a restart often begins with one.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "drivers/map/codec.hpp"

namespace cooling::bus {

class Glitches {
 public:
  explicit Glitches(std::size_t points) : known_(points) {}

  // Whether a reply of nothing but zeros, which holds these points, is to be passed over.
  bool doubts_zeros(const map::Map& map, std::span<const std::size_t> points, TimePoint now);
  // Is told each point of a reply that counts. Gives nothing for a counter that has fallen, until the next reply
  // agrees.
  std::optional<map::Sample> sift(const map::Map& map, std::size_t point, const std::optional<map::Sample>& sample);

 private:
  struct Known {
    std::optional<map::Sample> last;
    std::optional<TimePoint> zero_since;  // where zero is far from `last`
    bool fell = false;
  };

  std::vector<Known> known_;  // by point
};

}  // namespace cooling::bus
