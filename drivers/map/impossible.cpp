#include "drivers/map/impossible.hpp"

#include <fmt/format.h>

#include <cmath>

#include "drivers/map/layout.hpp"
#include "drivers/map/plausible_range.hpp"

namespace cooling::map {
namespace {

// In base units. A `valid` range may ask for more than cooling knows, up to what a platinum probe can measure, and may
// allow a difference of humidities.
std::optional<Range> probe_range(const Point& point) {
  if (point.kind != Kind::measurement) return std::nullopt;
  if (point.unit.quantity == Quantity::temperature) return point.valid ? Range{-200, 850} : Range{-100, 250};
  if (point.unit.quantity == Quantity::humidity) return Range{point.valid ? -1.0 : 0.0, 1};
  return std::nullopt;
}

bool is_whole_register(const Point& point) {
  return !point.high && !point.bits && point.encoding == Encoding::binary && point.type != Type::bit &&
         point.type != Type::float32 && point.type != Type::float64;
}

// 0x7FFF, 0x8000 and 0xFFFF, and their like in other widths. Where the last reads as −1, it is a number.
bool is_marker(const Point& point, std::uint64_t bits) {
  const auto ones = mask_of(point);
  if (!is_whole_register(point)) return false;
  // An SNMP card passes on its controller's markers, in a wider number.
  constexpr std::array<std::int64_t, 7> passed_on{0x7FFF,     0x8000,        -0x8000,   0xFFFF,
                                                  0x7FFFFFFF, -0x80000000LL, 0xFFFFFFFF};
  if (!point.objects.empty()) return std::ranges::count(passed_on, static_cast<std::int64_t>(bits)) > 0;
  return bits == ones / 2 || bits == ones / 2 + 1 || (bits == ones && raw_number(point, bits) > 0);
}

// A marker at the end of the register's range, where a real measurement would be beyond its scale too.
bool is_off_the_scale(const Point& point, std::uint64_t bits) {
  const auto quantity = point.unit.quantity;
  if (point.kind != Kind::measurement || point.valid || quantity == Quantity::other || quantity == Quantity::time)
    return false;
  const bool is_signed = raw_number(point, mask_of(point)) < 0;
  return point.objects.empty() && is_marker(point, bits) && (is_signed || bits == mask_of(point));
}

// In panel units: what an unsigned number would be if it were signed, where that is plausible.
std::optional<double> as_negative(const Point& point, std::uint64_t bits) {
  const double raw = raw_number(point, bits);
  if (!is_whole_register(point) || raw < 0 || bits <= mask_of(point) / 2) return std::nullopt;
  const double value = (point.offset - static_cast<double>(mask_of(point) - bits) - 1) * point.multiply / point.divide;
  const auto range = physical_range(point.unit.quantity);
  // Some quantities have no negative values, yet their sensors drift a little below zero.
  const bool plausible = range && point.unit.to_base(value) >= std::min(range->min, -range->max / 100);
  return plausible ? std::optional(value) : std::nullopt;
}

}  // namespace

bool is_impossible(const Point& point, std::uint64_t bits, const Sample& sample) {
  if (is_off_the_scale(point, bits)) return true;
  const auto usual = physical_range(point.unit.quantity);
  const double base = base_value(point, sample);
  if (!point.is_number() || !usual || usual->holds(base)) return false;
  const auto probe = probe_range(point);
  if (!probe && plausible_range(point).value_or(*usual).holds(sample.value)) return false;
  return (probe && !probe->holds(base)) || is_marker(point, bits) || (!point.valid && as_negative(point, bits));
}

Text why_left_out(const Point& point, std::uint64_t bits) {
  const auto raw = point.objects.empty() ? fmt::format("0x{:0{}X}", bits, width_in_bits(point) / 4)
                                         : number_text(raw_number(point, bits));
  if (is_no_reading(point, bits) || is_marker(point, bits)) {
    return {raw + " marks no reading: the probe is probably absent or broken",
            raw + " 表示无读数：探头可能未安装或已损坏"};
  }
  const double number = (raw_number(point, bits) + point.offset) * point.multiply / point.divide;
  if (!std::isfinite(number)) return {raw + " is not a number", raw + " 不是有效数字"};
  const auto unit = point.unit.symbol.empty() ? "" : " " + point.unit.symbol;
  const auto value = number_text(number) + unit;
  if (const auto negative = as_negative(point, bits)) {
    const auto other = number_text(*negative) + unit;
    return {fmt::format("{} would be {}; it is probably {}, and the map's type should be signed", raw, value, other),
            fmt::format("{} 即 {}；可能应为 {}，点表的类型应改为有符号", raw, value, other)};
  }
  if (point.valid && !point.valid->holds(number)) {
    const auto min = number_text(point.valid->min);
    const auto max = number_text(point.valid->max);
    return {fmt::format("{} would be {}, outside {} to {}: a broken probe, or a wrong scale", raw, value, min, max),
            fmt::format("{} 即 {}，超出 {} 至 {}：探头损坏，或倍率有误", raw, value, min, max)};
  }
  return {fmt::format("{} would be {}, which no probe reads: a broken probe, or a wrong scale or register", raw, value),
          fmt::format("{} 即 {}，探头不可能测得：探头损坏，或倍率、寄存器有误", raw, value)};
}

}  // namespace cooling::map
