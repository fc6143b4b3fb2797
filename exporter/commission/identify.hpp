// Compares a unit that answers with every map: by its registers, and by what its replies look like on the line.
#pragma once

#include "exporter/commission/read_only_bus.hpp"
#include "exporter/commission/scan_result.hpp"

namespace cooling::commission {

// The most that any of the maps asks for, for a unit whose model is not known.
modbus::Quirks widest_quirks(const Maps& maps);
// Whether some map's unit reports an error with just these bytes.
bool is_error_bytes(const Maps& maps, modbus::ByteView bytes);

FoundUnit identify(ReadOnlyBus& bus, const Maps& maps, std::uint8_t address, Duration timeout);

}  // namespace cooling::commission
