#include "drivers/capture/object_capture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <utility>

#include "drivers/text/text_file.hpp"
#include "drivers/text/time_text.hpp"

namespace cooling::capture {
namespace {

constexpr std::string_view object_signature = "cooling_exporter-snmp-capture";

// Gives what is wrong with the line, or nothing.
std::string take_object(const std::string& first, const std::string& rest, snmp::Objects& objects) {
  constexpr std::array for_people{"time", "origin", "map", "address", "expect"};
  if (std::ranges::find(for_people, first) != for_people.end()) return "";
  const auto oid = snmp::parse_oid(first);
  const auto value = snmp::parse_value(rest);
  if (!oid || !value) return "write an object as its OID, then number N, text \"…\", oid OID, opaque or absent";
  objects[*oid] = *value;
  if (std::holds_alternative<snmp::Absent>(*value)) objects.erase(*oid);
  return "";
}

}  // namespace

std::string object_capture_header(const std::string& map, const std::string& address) {
  return fmt::format(
      "{} 1\n"
      "# If a real unit answered, change the origin to \"unit\", and add what its panel showed: expect POINT VALUE\n"
      "origin unstated\ntime {}\nmap {}\n{}",
      object_signature, text::time_text(std::time(nullptr)), map, address.empty() ? "" : "address " + address + "\n");
}

std::string object_line(const snmp::Oid& oid, const snmp::Value& value) {
  return fmt::format("{} {}\n", snmp::oid_text(oid), snmp::value_text(value));
}

std::optional<snmp::Objects> load_object_capture(const std::filesystem::path& path, text::Problems& problems) {
  const auto text = text::read_text_file(path, problems);
  if (!text) return std::nullopt;
  snmp::Objects objects;
  std::istringstream lines(*text);
  std::size_t number = 1;
  bool begun = false;
  for (std::string line; std::getline(lines, line); ++number) {
    std::istringstream words(line.substr(0, line.find('#')));
    std::string first;
    std::string rest;
    if (!(words >> first)) continue;
    std::getline(words >> std::ws, rest);
    rest.erase(rest.find_last_not_of(" \t") + 1);
    std::string cause;
    if (std::exchange(begun, true)) {
      cause = take_object(first, rest, objects);
    } else if (first != object_signature || rest != "1") {
      cause = fmt::format("this version reads SNMP captures that begin with \"{} 1\"", object_signature);
    }
    if (cause.empty()) continue;
    problems.error({path.string(), number, 1}, cause);
    return std::nullopt;
  }
  if (!objects.empty()) return objects;
  problems.error({path.string()}, "the capture holds no object");
  return std::nullopt;
}

}  // namespace cooling::capture
