// The units that panels show, and how each converts to the base unit of its quantity.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cooling::map {

enum class Quantity : std::uint8_t {
  other,
  temperature,
  humidity,
  share,
  pressure,
  time,
  flow,
  current,
  voltage,
  power,
  frequency,
  speed
};

struct Unit {
  std::string symbol;  // empty where the manual states none
  Quantity quantity = Quantity::other;
  // base = panel × numerator ÷ denominator. Two whole numbers, so that one division gives the number as people write
  // it.
  double numerator = 1;
  double denominator = 1;
};

// Takes the usual spellings ("℃", "Bar", "LPM"). Any other text is a unit of no known quantity.
Unit find_unit(std::string_view spelling);

}  // namespace cooling::map
