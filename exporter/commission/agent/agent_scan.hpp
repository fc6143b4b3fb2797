// Finds which map fits an SNMP agent, and the units behind it.
#pragma once

#include "drivers/agent/settings.hpp"
#include "drivers/snmp/channel.hpp"
#include "drivers/source/snapshot.hpp"

namespace cooling::commission {

struct AgentUnit {
  std::shared_ptr<const map::Map> map;
  snmp::Oid address;  // empty where the map's own will do
  snmp::Value name;   // as the agent lists it
};

struct AgentScan {
  source::Fault fault;  // why the agent could not be asked, or not to the end
  snmp::Value description;
  snmp::Value model;
  std::vector<AgentUnit> units;
  // Where no map is known to fit: those whose objects the agent has.
  std::vector<std::shared_ptr<const map::Map>> possible;
};

// Without a `timeout`, each map's own is used.
AgentScan scan_agent(snmp::Channel& channel, const agent::Settings& settings,
                     const std::vector<std::shared_ptr<const map::Map>>& maps, std::optional<Duration> timeout);

}  // namespace cooling::commission
