// The cells that hold an address, a bit or a number and nothing else, in the spellings that manuals use. Each function
// takes tidy text.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::commission::import {

struct Address {
  std::uint32_t number = 0;
  std::uint32_t last = 0;  // of "40035~40038" or "6200H/6201H"; otherwise `number`
  bool hexadecimal = false;
  std::size_t digits = 0;
  std::optional<map::BitField> bits;
  bool dotted = false;  // the bit stands after a point, where a spreadsheet may have dropped or added a zero
};

// "40001", "0x6100", "6100H", "40014.3", "40009 Bit0". Digits without a mark are decimal unless `hexadecimal`.
std::optional<Address> parse_address(std::string_view cell, bool hexadecimal);
// "3", "Bit3", "4-7"
std::optional<map::BitField> parse_bits(std::string_view cell);
// "0.1", "0,1", "1E-3"
std::optional<double> parse_decimal(std::string_view cell);
// "raw>>5&1", "raw&15"
std::optional<map::BitField> masked_bits(std::string_view formula);

}  // namespace cooling::commission::import
