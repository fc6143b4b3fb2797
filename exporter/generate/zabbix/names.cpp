#include "exporter/generate/zabbix/names.hpp"

#include <fmt/format.h>

#include <boost/uuid/name_generator_sha1.hpp>

namespace cooling::generate::zabbix {
namespace {

// Zabbix has no escape for `{$MACRO}`, `{HOST.NAME}` or `$1`. This character has no width and breaks them all.
constexpr std::string_view word_joiner = "\u2060";

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

std::string cut(std::string text, std::size_t longest) {
  std::size_t characters = 0;
  std::size_t last = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!starts_character(text[at])) continue;
    if (++characters > longest) return text.substr(0, last) + "…";
    last = at;
  }
  return text;
}

}  // namespace

std::string unit_template_name(std::string_view map_name) { return fmt::format("Cooling unit {}", map_name); }

std::string uuid(std::string_view identity) {
  const boost::uuids::name_generator_sha1 named(boost::uuids::ns::url());
  const auto id = named(fmt::format("cooling_exporter/{}", identity));
  auto digits = fmt::format("{:02x}", fmt::join(id.begin(), id.end(), ""));
  digits[12] = '4';
  return digits;
}

std::string literal(std::string_view text, std::size_t longest) {
  std::string line;
  for (const char c : text) {
    line += static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? ' ' : c;
    if (c == '{' || c == '$') line += word_joiner;
  }
  const auto first = line.find_first_not_of(' ');
  // Zabbix refuses a blank name.
  if (first == std::string::npos) return "-";
  return cut(line.substr(first, line.find_last_not_of(' ') - first + 1), longest);
}

std::string shortened(std::string_view name, std::size_t longest) {
  if (name.size() <= longest) return std::string(name);
  return fmt::format("{}.{}", name.substr(0, longest - 13), uuid(name).substr(0, 12));
}

}  // namespace cooling::generate::zabbix
