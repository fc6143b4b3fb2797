#include "drivers/map/codec.hpp"

#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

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

}  // namespace

double raw_number(Type type, std::uint64_t bits) {
  if (type == Type::float32) return widened(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  if (type == Type::float64) return std::bit_cast<double>(bits);
  if (!is_signed(type)) return static_cast<double>(bits);
  const auto unused = 64 - width_in_bits(type);
  return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
}

std::optional<bool> is_on(const Polarity& polarity, double raw) {
  const auto same = [raw](std::int64_t code) { return static_cast<double>(code) == raw; };
  if (std::ranges::any_of(polarity.on, same)) return true;
  if (std::ranges::any_of(polarity.off, same)) return false;
  if (polarity.on.empty()) return true;
  return polarity.off.empty() ? std::optional(false) : std::nullopt;
}

std::optional<Sample> decode(const Point& point, std::uint64_t bits) {
  if (std::ranges::find(point.invalid, bits) != point.invalid.end()) return std::nullopt;
  const double raw = raw_number(point.type, bits);
  if (point.is_boolean()) {
    const auto on = is_on(point.polarity, raw);
    return on ? std::optional(Sample{raw, *on ? 1.0 : 0.0}) : std::nullopt;
  }
  const Sample sample{raw, panel_value(point, raw)};
  if (!std::isfinite(base_value(point, sample)) || !std::isfinite(sample.value)) return std::nullopt;
  return !point.valid || point.valid->holds(sample.value) ? std::optional(sample) : std::nullopt;
}

double base_value(const Point& point, const Sample& sample) {
  return (sample.raw + point.offset) * (point.multiply * point.unit.numerator) /
             (point.divide * point.unit.denominator) +
         0.0;
}

double nearest_step(const Point& point, double value) {
  return is_float(point.type) ? value : panel_value(point, std::round(raw_for(point, value)));
}

std::variant<std::uint64_t, std::string> encode(const Point& point, double value) {
  const double exact = point.is_boolean() ? boolean_code(point.polarity, value != 0) : raw_for(point, value);
  const auto too_large = [&] {
    return fmt::format("{} does not fit the register ({})", number_text(value), name(point.type));
  };
  if (!std::isfinite(exact)) return too_large();
  if (point.type == Type::float64) return std::bit_cast<std::uint64_t>(exact);
  if (point.type == Type::float32) {
    if (std::abs(exact) > std::numeric_limits<float>::max()) return too_large();
    return std::bit_cast<std::uint32_t>(static_cast<float>(exact));
  }
  const double raw = std::round(exact);
  const auto width = width_in_bits(point.type);
  const double span = std::ldexp(1, static_cast<int>(width));
  const double least = is_signed(point.type) ? -span / 2 : 0;
  if (raw < least || raw >= least + span) return too_large();
  // The tolerance forgives binary rounding (22.3 × 10) and nothing that a person would type.
  if (std::abs(exact - raw) > 1e-9 + std::abs(raw) * 1e-15) {
    return fmt::format("{} is finer than the register's step of {}", number_text(value),
                       number_text(point.multiply / point.divide));
  }
  const auto bits =
      raw < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(raw)) : static_cast<std::uint64_t>(raw);
  return bits & (~std::uint64_t{0} >> (64 - width));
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
