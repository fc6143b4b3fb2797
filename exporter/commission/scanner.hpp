// Finds which addresses of a bus are in use, and has each unit identified.
#pragma once

#include "exporter/commission/read_only_bus.hpp"
#include "exporter/commission/scan_result.hpp"

namespace cooling::commission {

struct ScanPlan {
  std::vector<std::uint8_t> addresses;
  std::vector<std::uint8_t> fallback;  // tried only when no unit answers at the others, until one does
  std::function<void(std::uint8_t)> on_address = [](std::uint8_t /*address*/) {};
  std::function<void(const FoundUnit&)> on_unit = [](const FoundUnit& /*unit*/) {};
};

// When the bus is lost, it gives what it has found so far.
ScanResult scan(ReadOnlyBus& bus, const Maps& maps, const ScanPlan& plan);

}  // namespace cooling::commission
