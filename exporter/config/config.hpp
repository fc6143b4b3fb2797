// The site's configuration, checked and with every name resolved. docs/configuration.md describes each key.
#pragma once

#include <filesystem>

#include "drivers/agent/settings.hpp"
#include "drivers/bus/settings.hpp"
#include "exporter/config/judging.hpp"

namespace cooling::config {

using Labels = std::map<std::string, std::string>;

// Empty without that label.
inline std::string room_of(const Labels& labels) { return labels.contains("room") ? labels.at("room") : ""; }

struct Threshold {
  std::size_t point = 0;
  map::Level level = map::Level::warning_above;
  double limit = 0;         // in panel units
  bool is_default = false;  // the map's, which gives way to the unit's setpoint
};

struct Device {
  std::string name;
  std::size_t bus = 0;
  std::size_t position = 0;  // on its bus
  std::uint8_t address = 1;
  std::shared_ptr<const map::Map> map;
  Labels labels;  // its bus's too
  // By point. The range is the one in force, for numbers only.
  std::map<std::size_t, std::optional<map::Range>> writable;
  std::vector<Threshold> thresholds;
  Judging judging;
  std::vector<std::size_t> groups;  // that it or a channel of it is in
  snmp::Oid agent_address;          // in place of `address`, behind an SNMP agent

  // Empty for the one unit of an SNMP agent.
  std::string address_text() const { return map->agent ? snmp::oid_text(agent_address) : std::to_string(address); }
  bool may_stop = false;  // the site means it that nobody is told when it stops
};

struct Bus {
  bus::BusSettings settings;  // of an SNMP agent, only the name and the devices
  Labels labels;
  Judging judging;
  std::optional<agent::Settings> agent;

  std::string port_text() const { return agent ? agent->port.text() : settings.port.text(); }
};

struct Token {
  std::string name;
  std::string secret;
  std::optional<std::vector<std::size_t>> devices;  // nothing for all
  bool may_write = true;
  bool may_suppress = false;
};

// A unit, or one channel of it.
struct Member {
  std::size_t device = 0;
  std::size_t power = 0;
  std::size_t running = 0;
  std::string name;
  std::vector<std::size_t> twins;  // devices that may be the same unit, and are members or can be switched
};

struct Interlock {
  std::vector<Member> members;
  std::size_t min_running = 1;
};

struct Writes {
  static constexpr std::size_t longest_secret = 256;
  std::filesystem::path audit_log;
  bool allow_plaintext = false;
  std::size_t max_per_hour = 12;
  std::vector<Token> tokens;
  std::vector<Interlock> interlocks;
};

struct GroupMember {
  std::size_t device = 0;
  std::optional<std::size_t> running;  // the status of one channel; nothing for the whole unit
  std::string name;
};

// Units that back each other up.
struct Group {
  std::string name;
  std::vector<GroupMember> members;
  std::size_t min_running = 1;
  map::Severity severity = map::Severity::critical;
  Labels labels;
  Judging judging;
};

struct Config {
  std::vector<Bus> buses;
  std::vector<Device> devices;
  std::map<std::string, std::size_t, std::less<>> device_index;
  std::vector<Group> groups;  // those of [[group]], then the interlocks, then the rooms
  std::optional<Writes> writes;
  Judging judging;

  // What is known of a unit stays known while this stays the same.
  std::string identity(const Device& device) const {
    return device.name + '\n' + buses[device.bus].port_text() + '\n' + device.address_text() + '\n' + device.map->name;
  }

  const Device* find(std::string_view device) const {
    const auto found = device_index.find(device);
    return found == device_index.end() ? nullptr : &devices[found->second];
  }
};

}  // namespace cooling::config
