// All that the worker of an SNMP agent needs to know. A reload keeps a worker whose settings compare equal.
#pragma once

#include <filesystem>

#include "drivers/snmp/peer.hpp"
#include "drivers/source/settings.hpp"

namespace cooling::agent {

constexpr Duration usual_timeout = std::chrono::seconds(2);

struct Settings {
  std::string name;
  snmp::Peer port;
  snmp::Credentials credentials;
  std::vector<source::DeviceSettings> devices;
  bool operator==(const Settings&) const = default;
};

// Reads an `snmp` table and the files that it names. No problem that it reports holds a secret.
snmp::Credentials load_credentials(const text::Value& table, const std::filesystem::path& folder);

// A unit's address behind its agent from what was given: nothing, one number, or every part. Or why that will not do.
std::variant<snmp::Oid, std::string> address_for(const map::Map& map, const std::optional<std::string>& given);

}  // namespace cooling::agent
