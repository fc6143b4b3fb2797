#include "drivers/map/codec.hpp"

#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

#include "drivers/map/impossible.hpp"
#include "drivers/map/layout.hpp"

namespace cooling::map {
namespace {

bool is_signed(Type type) {
  return type == Type::int8 || type == Type::int16 || type == Type::int32 || type == Type::int64;
}
bool is_float(Type type) { return type == Type::float32 || type == Type::float64; }

// A float32 of 8.2 is 8.19999980926514 as a double; going through its shortest text keeps it 8.2.
double widened(float number) {
  std::array<char, 32> text{};
  double wide = number;
  std::from_chars(text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr, wide);
  return wide;
}

double panel_value(const Point& point, double raw) {
  return (raw + point.offset) * point.multiply / point.divide + 0.0;
}
double raw_for(const Point& point, double value) { return value * point.divide / point.multiply - point.offset; }

double boolean_code(const Polarity& polarity, bool on) {
  const auto& codes = on ? polarity.on : polarity.off;
  if (!codes.empty()) return static_cast<double>(codes.front());
  double code = 0;
  while (is_on(polarity, code) != on) ++code;
  return code;
}

// Of one register, or of several that make one binary number.
double part_number(const Point& point, std::uint64_t bits) {
  if (point.type == Type::float32) return widened(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  if (point.type == Type::float64) return std::bit_cast<double>(bits);
  if (point.encoding == Encoding::bcd) {
    const auto number = from_bcd(bits);
    return number ? static_cast<double>(*number) : std::numeric_limits<double>::quiet_NaN();
  }
  if (point.encoding == Encoding::sign_magnitude) {
    const auto magnitude = bits & mask_of(point) >> 1U;
    return magnitude == bits ? static_cast<double>(magnitude) : 0.0 - static_cast<double>(magnitude);
  }
  if (!is_signed(point.type)) return static_cast<double>(bits);
  const auto unused = 64 - width_in_bits(point.type);
  return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
}

// The reverse, or nothing for a number that does not fit. Unless the type is a float, the number is whole.
std::optional<std::uint64_t> part_bits(const Point& point, double raw) {
  if (point.type == Type::float64) return std::bit_cast<std::uint64_t>(raw);
  if (point.type == Type::float32) {
    if (std::abs(raw) > std::numeric_limits<float>::max()) return std::nullopt;
    return std::bit_cast<std::uint32_t>(static_cast<float>(raw));
  }
  const double span = std::ldexp(1, static_cast<int>(width_in_bits(point)));
  if (point.encoding == Encoding::bcd) {
    if (raw < 0 || raw >= 1e16) return std::nullopt;
    const auto digits = to_bcd(static_cast<std::uint64_t>(raw));
    return digits <= mask_of(point) ? std::optional(digits) : std::nullopt;
  }
  if (point.encoding == Encoding::sign_magnitude) {
    if (std::abs(raw) >= span / 2) return std::nullopt;
    return static_cast<std::uint64_t>(std::abs(raw)) | (raw < 0 ? static_cast<std::uint64_t>(span / 2) : 0);
  }
  const double least = is_signed(point.type) ? -span / 2 : 0;
  if (raw < least || raw >= least + span) return std::nullopt;
  return (raw < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(raw)) : static_cast<std::uint64_t>(raw)) &
         mask_of(point);
}

std::optional<std::uint64_t> bits_for(const Point& point, double raw) {
  if (!point.high) return part_bits(point, raw);
  const double count = std::trunc(raw / point.high->weight);
  const auto low = part_bits(point, raw - count * point.high->weight);
  const auto high = part_bits(point, count);
  return low && high ? std::optional(*low | *high << high_shift) : std::nullopt;
}

}  // namespace

std::optional<std::uint64_t> from_bcd(std::uint64_t bits) {
  std::uint64_t number = 0;
  for (std::uint64_t weight = 1; bits != 0; bits >>= 4U, weight *= 10) {
    if ((bits & 0xFU) > 9) return std::nullopt;
    number += (bits & 0xFU) * weight;
  }
  return number;
}

std::uint64_t to_bcd(std::uint64_t number) {
  std::uint64_t bits = 0;
  for (unsigned shift = 0; shift < 64; shift += 4, number /= 10) bits |= number % 10 << shift;
  return bits;
}

double raw_number(const Point& point, std::uint64_t bits) {
  if (!point.high) return part_number(point, bits);
  return part_number(point, bits & mask_of(point)) + point.high->weight * part_number(point, bits >> high_shift);
}

bool is_no_reading(const Point& point, std::uint64_t bits) {
  return std::ranges::any_of(point.invalid, [&](std::uint64_t invalid) {
    return invalid == (bits & mask_of(point)) || (point.high && invalid == bits >> high_shift);
  });
}

std::optional<bool> is_on(const Polarity& polarity, double raw) {
  if (!std::isfinite(raw)) return std::nullopt;
  const auto same = [raw](std::int64_t code) { return static_cast<double>(code) == raw; };
  if (std::ranges::any_of(polarity.on, same)) return true;
  if (std::ranges::any_of(polarity.off, same)) return false;
  if (polarity.on.empty()) return true;
  return polarity.off.empty() ? std::optional(false) : std::nullopt;
}

std::optional<Sample> decode(const Point& point, std::uint64_t bits) {
  if (is_no_reading(point, bits)) return std::nullopt;
  const double raw = raw_number(point, bits);
  if (point.is_boolean()) {
    const auto on = is_on(point.polarity, raw);
    return on ? std::optional(Sample{raw, *on ? 1.0 : 0.0}) : std::nullopt;
  }
  const Sample sample{raw, panel_value(point, raw)};
  if (!std::isfinite(base_value(point, sample)) || !std::isfinite(sample.value)) return std::nullopt;
  if (is_impossible(point, bits, sample)) return std::nullopt;
  return !point.valid || point.valid->holds(sample.value) ? std::optional(sample) : std::nullopt;
}

double base_value(const Point& point, const Sample& sample) {
  const auto& unit = point.unit;
  const double scaled = (sample.raw + point.offset) * (point.multiply * unit.numerator);
  return (scaled - unit.zero * point.divide * unit.numerator) / (point.divide * unit.denominator) + 0.0;
}

double nearest_step(const Point& point, double value) {
  return is_float(point.type) ? value : panel_value(point, std::round(raw_for(point, value)));
}

std::variant<std::uint64_t, std::string> encode(const Point& point, double value) {
  const double exact = point.is_boolean() ? boolean_code(point.polarity, value != 0) : raw_for(point, value);
  const double raw = is_float(point.type) ? exact : std::round(exact);
  const auto bits = std::isfinite(raw) ? bits_for(point, raw) : std::nullopt;
  if (!bits) return fmt::format("{} does not fit the register ({})", number_text(value), coding_text(point));
  // The tolerance forgives binary rounding (22.3 × 10) and nothing that a person would type.
  if (std::abs(exact - raw) > 1e-9 + std::abs(raw) * 1e-15) {
    return fmt::format("{} is finer than the register's step of {}", number_text(value),
                       number_text(point.multiply / point.divide));
  }
  return *bits;
}

std::string coding_text(const Point& point) {
  if (!point.objects.empty()) return "integer";
  auto text = point.bits ? fmt::format("{} bits", width_in_bits(point)) : std::string(name(point.type));
  if (point.encoding != Encoding::binary) text += fmt::format(" as {}", name(point.encoding));
  if (point.high)
    text += fmt::format(" + {} × register {}", number_text(point.high->weight), point.high->location.spelling);
  return text;
}

void append_number(std::string& text, double number) {
  std::array<char, 48> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  const bool whole = std::abs(number) < 1e15 && number == std::trunc(number);
  const auto written =
      whole ? std::to_chars(first, last, static_cast<std::int64_t>(number)) : std::to_chars(first, last, number);
  text.append(first, static_cast<std::size_t>(written.ptr - first));
}

std::string number_text(double number) {
  std::string text;
  append_number(text, number);
  return text;
}

}  // namespace cooling::map
