#include "drivers/snmp/object.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

namespace cooling::snmp {
namespace {

template <class Number>
std::optional<Number> whole_number(std::string_view text, int base = 10) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

// Whatever is not plain ASCII, or has a meaning in a capture, is written as \x and two digits.
std::string escaped(std::string_view bytes) {
  std::string text;
  for (const char c : bytes) {
    const bool plain = c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '#';
    text += plain ? std::string(1, c) : fmt::format("\\x{:02X}", static_cast<unsigned char>(c));
  }
  return text;
}

std::optional<std::string> unescaped(std::string_view text) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\') {
      bytes += text[i];
      continue;
    }
    if (text.size() < i + 4 || text[i + 1] != 'x') return std::nullopt;
    const auto byte = whole_number<std::uint8_t>(text.substr(i + 2, 2), 16);
    if (!byte) return std::nullopt;
    bytes += static_cast<char>(*byte);
    i += 3;
  }
  return bytes;
}

}  // namespace

std::optional<Oid> parse_oid(std::string_view text) {
  if (text.starts_with('.')) text.remove_prefix(1);
  for (Oid oid; oid.size() < longest_oid;) {
    const auto dot = text.find('.');
    const auto part = whole_number<std::uint32_t>(text.substr(0, dot));
    if (!part) break;
    oid.push_back(*part);
    if (dot == std::string_view::npos) return oid;
    text.remove_prefix(dot + 1);
  }
  return std::nullopt;
}

std::string oid_text(const Oid& oid) { return fmt::format("{}", fmt::join(oid, ".")); }

Oid joined(Oid front, const Oid& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

bool is_under(const Oid& oid, const Oid& root) {
  return oid.size() >= root.size() && std::equal(root.begin(), root.end(), oid.begin());
}

Oid index_of(const Oid& oid, const Oid& root) {
  return {oid.begin() + static_cast<std::ptrdiff_t>(root.size()), oid.end()};
}

std::string value_text(const Value& value) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) return fmt::format("number {}", *number);
  if (const auto* text = std::get_if<std::string>(&value)) return fmt::format("text \"{}\"", escaped(*text));
  if (const auto* oid = std::get_if<Oid>(&value)) return "oid " + oid_text(*oid);
  return std::holds_alternative<Opaque>(value) ? "opaque" : "absent";
}

std::optional<Value> parse_value(std::string_view text) {
  if (text == "absent") return Absent{};
  if (text == "opaque") return Opaque{};
  const auto space = std::min(text.find(' '), text.size());
  const auto type = text.substr(0, space);
  const auto rest = text.substr(std::min(space + 1, text.size()));
  if (type == "number") return whole_number<std::int64_t>(rest);
  if (type == "oid") return parse_oid(rest);
  if (type != "text" || rest.size() < 2 || rest.front() != '"' || rest.back() != '"') return std::nullopt;
  return unescaped(rest.substr(1, rest.size() - 2));
}

}  // namespace cooling::snmp
