// What a map says where its protocol is SNMP. docs/snmp.md describes each field.
#pragma once

#include "drivers/snmp/reader.hpp"

namespace cooling::map {

// A column of a table, and the values of which a row holds one there.
struct Cell {
  std::uint32_t column = 0;
  std::vector<snmp::Value> values;  // an OID lies below the base, and stands for all that are under it
};

// Where a point's number is found. Every OID lies below the base.
struct Object {
  snmp::Oid oid;          // with `row`, that of a column
  std::vector<Cell> row;  // by column
  std::vector<Cell> except;
  // The number is 1 while any row matches, and this object says how many rows the table has.
  std::optional<snmp::Oid> count;
  std::optional<std::uint32_t> divisor_column;
  std::optional<std::uint32_t> scale_column;  // a negative scale divides, and a positive one multiplies
  std::optional<double> divide;               // in place of the point's

  bool is_in_named_row() const { return !row.empty() && !count; }
  // That of another column of its table.
  snmp::Oid column(std::uint32_t number) const {
    auto other = oid;
    other.back() = number;
    return other;
  }
};

struct AgentDialect {
  std::vector<snmp::Oid> bases;  // tried in turn
  // Follows each OID that does not end in 0, where an agent stands for several units.
  snmp::Oid address;
  std::optional<std::size_t> open_part;  // of that, for each device to give
  snmp::Habits habits;
  std::optional<snmp::Duration> timeout;
  std::optional<std::size_t> down_if;  // the point that is on while the agent has lost its unit

  // For `scan`.
  std::vector<snmp::Oid> models;  // whole values of sysObjectID
  std::string description;        // how sysDescr begins
  snmp::Oid units;                // a column with a row for each unit
};

// With the base before it and, unless it is a scalar, the unit's address after it.
inline snmp::Oid whole_oid(const snmp::Oid& base, const snmp::Oid& oid, const snmp::Oid& address) {
  return oid.back() == 0 ? snmp::joined(base, oid) : snmp::joined(snmp::joined(base, oid), address);
}

}  // namespace cooling::map
