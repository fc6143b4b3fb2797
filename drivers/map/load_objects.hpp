// Reads the keys of a map whose protocol is SNMP: its [dialect], where each point is found, and its fingerprint.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

// `down_if` is handed back, since it names a point.
AgentDialect load_agent_dialect(const text::Value& table, std::optional<text::Value>& down_if);
// The point's kind is known.
void load_objects(text::Fields& fields, Point& point, const AgentDialect& dialect);
void load_agent_fingerprint(text::Fields& fields, AgentDialect& dialect);

}  // namespace cooling::map
