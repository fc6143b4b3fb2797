#include "exporter/commission/import/cells.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace cooling::commission::import {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::string_view hex_digits = "0123456789abcdef";
using Choices = std::initializer_list<std::string_view>;

// These remove what they find from the front of `rest`.
bool skip(std::string_view& rest, Choices choices) {
  for (const auto choice : choices) {
    if (!rest.starts_with(choice)) continue;
    rest.remove_prefix(choice.size());
    return true;
  }
  return false;
}

std::string_view take_run(std::string_view& rest, std::string_view characters) {
  const auto run = rest.substr(0, rest.find_first_not_of(characters));
  rest.remove_prefix(run.size());
  return run;
}

std::optional<Address> take_register(std::string_view& rest, bool hexadecimal) {
  const bool prefixed = skip(rest, {"0x", "$", "16#"});
  auto ahead = rest;
  take_run(ahead, hex_digits);
  Address address{.hexadecimal = hexadecimal || prefixed || ahead.starts_with('h')};
  auto digits = take_run(rest, address.hexadecimal ? hex_digits : decimal_digits);
  // The b of "bit" is no digit.
  if (digits.ends_with('b') && rest.starts_with("it")) {
    digits.remove_suffix(1);
    rest = {rest.data() - 1, rest.size() + 1};
  }
  skip(rest, {"h"});
  if (!text::parse_number(digits, address.number, address.hexadecimal ? 16 : 10)) return std::nullopt;
  address.last = address.number;
  address.digits = digits.size();
  return address;
}

std::string squeezed(std::string_view cell) {
  auto lower = text::lower_case(cell);
  std::erase(lower, ' ');
  return lower;
}

bool holds(std::string_view text, Choices choices) {
  return std::ranges::any_of(choices, [&](auto choice) { return text.find(choice) != std::string_view::npos; });
}

}  // namespace

std::optional<map::BitField> parse_bits(std::string_view cell) {
  const auto lower = squeezed(cell);
  std::string_view rest = lower;
  const auto take_bit = [&](unsigned& bit) {
    skip(rest, {"bit", "b", "d", "第"});
    const bool read = text::parse_number(take_run(rest, decimal_digits), bit);
    skip(rest, {"位"});
    return read;
  };
  map::BitField bits;
  if (!take_bit(bits.first)) return std::nullopt;
  bits.last = bits.first;
  if ((skip(rest, {"-", "~", "..", ":"}) && !take_bit(bits.last)) || !rest.empty()) return std::nullopt;
  return map::BitField{std::min(bits.first, bits.last), std::max(bits.first, bits.last)};
}

std::optional<Address> parse_address(std::string_view cell, bool hexadecimal) {
  auto lower = squeezed(cell);
  // What a spreadsheet makes of a number: 40,001 or 40,014.3 or 4.0001E+04.
  if (const auto mark = lower.find_first_of(",."); mark <= 3) {
    const auto end = std::min(lower.find_first_not_of(decimal_digits, mark + 1), lower.size());
    if (end == mark + 4 && (end == lower.size() || lower[end] == (lower[mark] == ',' ? '.' : ',')))
      lower.erase(mark, 1);
  }
  if (const auto number = parse_decimal(lower); number && holds(lower, {"e+"}) && *number >= 0 && *number < 1e6) {
    // A spreadsheet shows few digits in this form, so only one with all of them is taken.
    if (lower.find('e') < std::to_string(std::llround(*number)).size() + 1) return std::nullopt;
    lower = fmt::format("{:.15g}", *number);
  }
  // 4x0001
  if (lower.size() >= 6 && lower[1] == 'x' && holds("134", {lower.substr(0, 1)})) lower.erase(1, 1);
  std::string_view rest = lower;
  auto address = take_register(rest, hexadecimal);
  if (!address) return std::nullopt;
  while (skip(rest, {"*", "☆", "★", "※"})) {
  }
  if (rest.empty()) return address;
  if (skip(rest, {"~", "-", "/"}) && !rest.starts_with("bit")) {
    const auto last = take_register(rest, address->hexadecimal);
    if (last) address->last = last->number;
    return last && rest.empty() && last->number > address->number ? address : std::nullopt;
  }
  const bool dotted = skip(rest, {".", ",", ":", "_"});
  address->dotted = dotted && !rest.starts_with("bit");
  address->bits = dotted || rest.starts_with("bit") ? parse_bits(rest) : std::nullopt;
  return address->bits ? address : std::nullopt;
}

std::optional<double> parse_decimal(std::string_view cell) {
  std::string digits(cell);
  std::ranges::replace(digits, ',', '.');
  double number = 0;
  return text::parse_number(digits, number) && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

std::optional<map::BitField> masked_bits(std::string_view formula) {
  const auto shift = formula.find(">>");
  const auto mask_at = formula.find('&');
  unsigned first = 0;
  unsigned mask = 0;
  if (!formula.starts_with("raw") || std::min(shift, mask_at) != 3 || mask_at == std::string::npos ||
      !text::parse_number(formula.substr(mask_at + 1), mask))
    return std::nullopt;
  if (shift == 3 && !text::parse_number(formula.substr(5, mask_at - 5), first)) return std::nullopt;
  if (mask == 0 || mask > 0xFFFF || (mask & (mask + 1)) != 0 || first > 15) return std::nullopt;
  return map::BitField{first, first + static_cast<unsigned>(std::popcount(mask)) - 1};
}

}  // namespace cooling::commission::import
