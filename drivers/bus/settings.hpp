// All that a bus's worker needs to know. A reload keeps a worker whose settings compare equal.
#pragma once

#include "drivers/bus/snapshot.hpp"
#include "drivers/map/planner.hpp"
#include "drivers/modbus/master.hpp"

namespace cooling::bus {

struct BusSettings {
  std::string name;
  modbus::Port port;
  modbus::MasterSettings master;
  std::vector<DeviceSettings> devices;
  bool listen_only = false;
  bool operator==(const BusSettings&) const = default;
};

}  // namespace cooling::bus
