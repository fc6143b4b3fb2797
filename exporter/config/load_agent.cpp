#include "exporter/config/load_agent.hpp"

#include <fmt/format.h>

namespace cooling::config {
namespace {

void refuse_modbus_keys(text::Fields& fields, std::initializer_list<const char*> keys) {
  for (const auto* key : keys) fields[key].reject(fmt::format("{} is for Modbus, and this bus is an SNMP agent", key));
}

}  // namespace

agent::Settings load_agent(text::Fields& bus, const std::string& name, const std::filesystem::path& folder) {
  refuse_modbus_keys(bus, {"baud", "parity", "stop_bits", "rs485", "echo", "pause_after_timeout", "ignore_mbap_ids",
                           "gateway", "listen_only", "max_age", "guard", "silence"});
  agent::Settings settings{.name = name, .credentials = agent::load_credentials(bus["snmp"], folder)};
  auto peer = snmp::parse_peer(bus["port"].node().text);
  if (const auto* cause = std::get_if<std::string>(&peer)) {
    bus["port"].reject(*cause);
  } else {
    settings.port = std::get<snmp::Peer>(std::move(peer));
  }
  return settings;
}

void check_protocol(const text::Value& place, std::shared_ptr<const map::Map>& map, const Bus& bus) {
  if (!map || map->agent.has_value() == bus.agent.has_value()) return;
  place.reject(bus.agent ? fmt::format("{} is a Modbus map, and this bus is an SNMP agent", map->name)
                         : fmt::format("{} is an SNMP map, so it needs a bus with port = \"snmp://HOST\"", map->name));
  map = nullptr;
}

snmp::Oid load_agent_address(text::Fields& device, const map::Map* map) {
  refuse_modbus_keys(device, {"max_gap", "guard", "silence"});
  const auto value = device["address"];
  if (map == nullptr) return {};
  const auto given = value.is(text::Node::Type::integer) ? std::to_string(value.node().integer) : value.text(100);
  if (value && !given) return {};
  auto address = agent::address_for(*map, given);
  if (const auto* cause = std::get_if<std::string>(&address)) {
    (value ? value : device["map"]).reject(*cause);
    return {};
  }
  return std::get<snmp::Oid>(std::move(address));
}

}  // namespace cooling::config
