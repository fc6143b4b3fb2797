// What a bus knew at one moment. Snapshots never change, so a scrape reads them without waiting for the bus.
#pragma once

#include "drivers/map/codec.hpp"
#include "drivers/modbus/master.hpp"

namespace cooling::bus {

// By the index of the map's points; nothing where the value is not known.
using Values = std::vector<std::optional<map::Sample>>;

struct DeviceSnapshot {
  bool up = false;
  bool tried = false;                    // its first cycle is over
  std::string reason = "not tried yet";  // why it is not up
  std::optional<std::chrono::system_clock::time_point> last_success;
  Values values;
  std::vector<std::uint32_t> raised;                         // by point; counts for alarms
  std::array<std::size_t, map::kind_names.size()> unread{};  // by kind
  std::uint64_t requests = 0;
  std::array<std::uint64_t, modbus::failures.size() + 1> outcomes{};

  std::uint64_t count(modbus::Outcome outcome) const { return outcomes.at(static_cast<std::size_t>(outcome)); }
};

struct BusSnapshot {
  bool up = false;
  std::string reason = "not opened yet";  // why it is not up
  bool overloaded = false;
  modbus::Traffic traffic;
  std::vector<std::shared_ptr<const DeviceSnapshot>> devices;  // in the order of the settings
};

}  // namespace cooling::bus
