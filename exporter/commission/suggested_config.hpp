// The configuration for what a scan found.
#pragma once

#include "drivers/modbus/port.hpp"
#include "exporter/commission/scan_result.hpp"

namespace cooling::commission {

// What is only a suggestion is commented out: a group, a unit that nearly fits a map, and a bus with no other unit.
std::string suggested_config(const ScanResult& result, const std::string& bus_name, const modbus::Port& port);

// Why a unit has no map, and which comes nearest. The first line follows the unit's address.
std::vector<std::string> trouble_text(const FoundUnit& unit);
// "1-3,7"
std::string addresses_text(const std::vector<std::uint8_t>& addresses);

}  // namespace cooling::commission
