// Numbers that cannot be readings whatever a map says, and the likely cause of each.
#pragma once

#include "drivers/map/codec.hpp"

namespace cooling::map {

// A temperature or humidity that no probe could read. Also any number beyond its plausible range that is a marker such
// as 0x7FFF, or that would lie within it if it were read as signed.
bool is_impossible(const Point& point, std::uint64_t bits, const Sample& sample);

// Why `decode` gives nothing for a number, with its raw value.
Text why_left_out(const Point& point, std::uint64_t bits);

}  // namespace cooling::map
