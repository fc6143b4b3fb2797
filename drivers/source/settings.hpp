// What a worker is told of each unit, whatever its protocol.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::source {

struct Pace {
  Duration interval = std::chrono::seconds(5);
  Duration settings_interval = std::chrono::seconds(60);
  Duration timeout = std::chrono::milliseconds(500);
  std::optional<Duration> guard;    // after a timeout, before the unit is asked again; one more timeout by default
  Duration silence{};               // before each request, if longer than the map's
  std::optional<Duration> max_age;  // of an overheard value; three of the other master's rounds by default
  bool operator==(const Pace&) const = default;
};

struct DeviceSettings {
  std::string name;
  std::uint8_t address = 1;
  std::shared_ptr<const map::Map> map;
  Pace pace;
  unsigned max_gap = 0;
  std::vector<std::size_t> accepted_alarms;  // that another master need not ask for
  snmp::Oid agent_address;                   // in place of `address`, behind an SNMP agent

  bool is_same_unit(const DeviceSettings& other) const {
    return name == other.name && address == other.address && agent_address == other.agent_address &&
           map->name == other.map->name && map->digest == other.map->digest;
  }
  bool operator==(const DeviceSettings& other) const {
    return is_same_unit(other) && pace == other.pace && max_gap == other.max_gap &&
           accepted_alarms == other.accepted_alarms;
  }
};

}  // namespace cooling::source
