// Reads every point of a unit once. A value is the one that the exporter would serve; a missing one gets a remark.
#pragma once

#include "drivers/bus/reader.hpp"
#include "drivers/bus/readings.hpp"

namespace cooling::commission {

using Block = bus::Reader::Part;
inline bool has_data(const Block& block) { return block.reply.outcome == modbus::Outcome::ok; }
// Why the unit answered none of these reads, or nothing if it answered one.
std::optional<modbus::Fault> why_down(const std::vector<Block>& blocks);

struct PointReading {
  const map::Point* point = nullptr;
  std::optional<double> raw;
  std::optional<double> value;  // in the terms of `Sample::value`
  map::Text remark;             // why there is no value, or why not to believe it
  bool unread = false;
  bool implausible = false;
  bool inconsistent = false;  // its block read and its single read differ
};

struct UnitReading {
  std::vector<PointReading> points;  // in the map's order
  std::vector<Block> blocks;
  std::optional<std::size_t> compared;  // how many points `verify` read both ways
  modbus::Fault agent_fault;            // why a unit that is read over SNMP, in no blocks, is down
};

// `readings` are of the same map. Between calls they keep only the unit's last clock time, which shows whether a clock
// read at the turn of the hour can be believed.
UnitReading read_points(bus::Reader& unit, const modbus::LineSettings& line, const map::Map& map,
                        bus::Readings& readings);
// The same from blocks that have been read already.
UnitReading points_in(std::vector<Block> blocks, const map::Map& map, bus::Readings& readings);

}  // namespace cooling::commission
