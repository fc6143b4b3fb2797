// Frames in tests are written as the manuals print them.
#pragma once

#include "drivers/modbus/frame.hpp"

namespace cooling::modbus {

inline Bytes hex(std::string_view text) { return from_hex(text).value(); }

// The same with its CRC, in text, so that pieces of traffic can be joined with +.
inline std::string framed(std::string_view message) { return to_hex(rtu_frame(hex(message))) + " "; }

}  // namespace cooling::modbus
