// What the log says about a bus and its units: each change of state, not each failure.
#pragma once

#include "drivers/bus/settings.hpp"
#include "drivers/bus/snapshot.hpp"

namespace cooling::bus {

void log_link(const BusSettings& bus, const modbus::Fault& fault);
void log_overload(const BusSettings& bus, bool overloaded);
void log_traffic(const BusSettings& bus, const modbus::Traffic& before, const modbus::Traffic& now, bool& echo_logged);
void log_mute(const BusSettings& bus);
void log_up(const BusSettings& bus, const DeviceSettings& device);
void log_down(const BusSettings& bus, const DeviceSettings& device, const modbus::Fault& fault);
void log_refusal(const DeviceSettings& device, const modbus::Read& read, const modbus::Fault& fault);

}  // namespace cooling::bus
