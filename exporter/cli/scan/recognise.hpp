// Holds one map's fingerprint against a unit. It does no I/O of its own.
#pragma once

#include <functional>

#include "drivers/map/map.hpp"
#include "drivers/modbus/reply.hpp"

namespace cooling::cli {

using Ask = std::function<modbus::Reply(const modbus::Read&)>;

struct Match {
  std::shared_ptr<const map::Map> map;
  std::string objection;              // why the unit is not this model; empty when it fits
  std::vector<std::string> evidence;  // what was seen
  std::vector<std::string> doubts;    // what should have been otherwise, though it rules nothing out
  std::size_t hints = 0;              // that were met
  std::size_t telling = 0;            // different numbers, other than 0, that lie where the map expects them
};

// Stops asking at the first objection.
Match recognise(const std::shared_ptr<const map::Map>& map, const Ask& ask);

// The shortest read that a unit of this map is sure to answer.
modbus::Read first_read(const map::Map& map);

}  // namespace cooling::cli
