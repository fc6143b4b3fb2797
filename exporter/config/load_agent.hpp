// The keys of a [[bus]] that is an SNMP agent, and of its devices.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::config {

// Without its devices.
agent::Settings load_agent(text::Fields& bus, const std::string& name, const std::filesystem::path& folder);
// Takes away a map of the other protocol.
void check_protocol(const text::Value& place, std::shared_ptr<const map::Map>& map, const Bus& bus);
snmp::Oid load_agent_address(text::Fields& device, const map::Map* map);

}  // namespace cooling::config
