// Between a point's bits and what they mean.
#pragma once

#include <variant>

#include "drivers/map/map.hpp"

namespace cooling::map {

struct Sample {
  double raw = 0;    // the register's number, with its sign
  double value = 0;  // in panel units; 0 or 1; a state's code; a clock's Unix time
  bool operator==(const Sample&) const = default;
};

// Before offset and scale. Not a number for decimal digits of which one is above 9.
double raw_number(const Point& point, std::uint64_t bits);
// Whether the bits, or those of either part, are one of the point's `invalid` values.
bool is_no_reading(const Point& point, std::uint64_t bits);
std::optional<std::uint64_t> from_bcd(std::uint64_t bits);
std::uint64_t to_bcd(std::uint64_t number);

// Nothing for an invalid value, a reading outside the valid range, an impossible one, or a code that is neither on nor
// off.
std::optional<Sample> decode(const Point& point, std::uint64_t bits);
std::optional<bool> is_on(const Polarity& polarity, double raw);

// A number in its quantity's base unit: 0.456 for 45.6 %.
double base_value(const Point& point, const Sample& sample);

// The bits for a value, or why the register cannot hold it exactly.
std::variant<std::uint64_t, std::string> encode(const Point& point, double value);
// The nearest value that the register's step allows.
double nearest_step(const Point& point, double value);

// "int16", "4 bits as bcd" or "uint16 + 1000 × register 4"
std::string coding_text(const Point& point);

// The shortest text that reads back as the same number, without an exponent for everyday sizes.
void append_number(std::string& text, double number);
std::string number_text(double number);

}  // namespace cooling::map
