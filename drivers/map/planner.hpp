// Chooses the reads that take the least bus time. Pure functions.
#pragma once

#include "drivers/map/layout.hpp"

namespace cooling::map {

struct PlanRules {
  modbus::LineSettings line;
  unsigned max_gap = 0;             // the longest run of unlisted registers that a read may bridge
  std::vector<modbus::Read> avoid;  // never read, as when the unit has refused them
};

struct PlannedRead {
  modbus::Read read;
  bool slow = false;  // at the settings interval
  bool operator==(const PlannedRead&) const = default;
};

// Both frames, the silence before each, sync bytes, and `turnaround` for the unit to think.
Duration bus_time(const Dialect& dialect, const modbus::LineSettings& line, const modbus::Read& read,
                  Duration turnaround = std::chrono::milliseconds(5));

// Each of `wanted` lies whole in one of the reads.
std::vector<modbus::Read> plan_reads(const Map& map, std::vector<modbus::Read> wanted, const PlanRules& rules);

// The reads for the fast points, then those for the slow points that do not ride along. With `one_pace` all are fast.
std::vector<PlannedRead> plan_polls(const Map& map, const PlanRules& rules, bool one_pace = false);

}  // namespace cooling::map
