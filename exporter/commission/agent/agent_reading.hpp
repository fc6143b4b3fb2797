// Reads every point of a unit behind an SNMP agent once. A value is the one that the exporter would serve.
#pragma once

#include "drivers/agent/settings.hpp"
#include "drivers/agent/unit_reader.hpp"
#include "exporter/commission/point_reader.hpp"

namespace cooling::commission {

// The settings' devices are not used.
UnitReading read_agent_points(agent::UnitReader& unit, const map::Map& map, const agent::Settings& settings);

// Whether the object belongs to one of the map's points. A reply may run on past a table, into an agent's passwords.
bool belongs_to(const map::Map& map, const snmp::Oid& oid);

}  // namespace cooling::commission
