// What `scan` and `read` make of an overheard bus.
#pragma once

#include "exporter/commission/listening_bus.hpp"
#include "exporter/commission/scan_result.hpp"

namespace cooling::commission {

// Every address that the master asks, with its map where the overheard registers show it.
ScanResult overheard_findings(const ListeningBus& bus, const Maps& maps, const modbus::LineSettings& line);

// As `read_points`. A point that the master does not ask for says so.
UnitReading overheard_points(const ListeningBus& bus, std::uint8_t address, const map::Map& map);
// One block for each register or bit of `wanted`.
std::vector<Block> overheard_registers(const ListeningBus& bus, std::uint8_t address, const map::Dialect& dialect,
                                       const std::vector<modbus::Read>& wanted);

}  // namespace cooling::commission
