// Text as a string in a TOML file.
#pragma once

#include <fmt/format.h>

#include <string>

namespace cooling::text {

inline std::string toml_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    quoted += code < 0x20 || code == 0x7F || c == '"' || c == '\\' ? fmt::format("\\u{:04X}", code) : std::string(1, c);
  }
  return quoted + '"';
}

}  // namespace cooling::text
