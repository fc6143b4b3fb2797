// What an agent serves: objects, each with an identifier and a value.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cooling::snmp {

using Oid = std::vector<std::uint32_t>;

constexpr std::size_t longest_oid = 128;

// "1.3.6.1", with or without a dot before it.
std::optional<Oid> parse_oid(std::string_view text);
std::string oid_text(const Oid& oid);
Oid joined(Oid front, const Oid& back);
// An OID is under itself.
bool is_under(const Oid& oid, const Oid& root);
// What follows the root.
Oid index_of(const Oid& oid, const Oid& root);

// The agent says that it has no such object.
struct Absent {
  bool operator==(const Absent&) const = default;
};
// Of a type that no point can use.
struct Opaque {
  bool operator==(const Opaque&) const = default;
};

// Integers, gauges, counters and time ticks are all numbers.
using Value = std::variant<Absent, Opaque, std::int64_t, std::string, Oid>;
using Objects = std::map<Oid, Value>;

// On one line: `number 194`, `text "Supply"`, `oid 1.3.6`, `opaque` or `absent`.
std::string value_text(const Value& value);
std::optional<Value> parse_value(std::string_view text);

// sysDescr, sysObjectID and sysUpTime.
inline Oid description_oid() { return {1, 3, 6, 1, 2, 1, 1, 1, 0}; }
inline Oid model_oid() { return {1, 3, 6, 1, 2, 1, 1, 2, 0}; }
inline Oid uptime_oid() { return {1, 3, 6, 1, 2, 1, 1, 3, 0}; }

}  // namespace cooling::snmp
