// One reading of a unit as `read` prints it: a table to compare with the unit's panel, and JSON.
#pragma once

#include "exporter/cli/text_table.hpp"
#include "exporter/commission/other_readings.hpp"

namespace cooling::cli {

struct Table {
  std::string heading;
  std::vector<std::string> columns;
  Rows rows;
  std::string footer;
  std::string json;
  std::string failure;  // why the unit gave nothing; there are no rows then
  bool good = false;    // all was read, and no check failed
};

Table point_table(const map::Map& map, std::uint8_t address, const commission::UnitReading& reading,
                  const std::vector<commission::OtherReading>& others, bool chinese);
// Each register with the spellings of its address and of its value, for someone who is writing a map.
Table register_table(const map::Dialect& dialect, std::uint8_t address, const std::vector<commission::Block>& blocks,
                     bool chinese);

}  // namespace cooling::cli
