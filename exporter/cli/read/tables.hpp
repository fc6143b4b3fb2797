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

std::string whole_text(const Table& table);
std::string changes_text(const Table& before, const Table& now);

// A Modbus unit's, or that behind an SNMP agent, which may be empty.
using UnitAddress = std::variant<std::uint8_t, std::string>;

Table point_table(const map::Map& map, const UnitAddress& address, const commission::UnitReading& reading,
                  const std::vector<commission::OtherReading>& others, bool chinese);
// Each register with the spellings of its address and of its value, for someone who is writing a map.
Table register_table(const map::Dialect& dialect, std::uint8_t address, const std::vector<commission::Block>& blocks,
                     bool chinese);

}  // namespace cooling::cli
