// Finds the devices that may be one unit configured twice, which an interlock must not count as two.
#pragma once

#include "drivers/modbus/tcp_link.hpp"
#include "exporter/config/config.hpp"

namespace cooling::config {

// A unit with Modbus TCP of its own answers to 0 and 255 as well as to its address.
bool may_be_same_address(std::uint8_t one, std::uint8_t other);

// Fills `Member::twins`. Host names are looked up where they decide it, for 3 s at most. One that is not found may be
// any host.
void find_twins(const Config& config, Interlock& interlock,
                const modbus::TcpLink::Resolver& resolver = modbus::resolve);

}  // namespace cooling::config
