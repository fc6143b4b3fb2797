// What a point's `assumed` is about, by the words in it. docs/import.md lists them.
#pragma once

#include <array>

#include "drivers/map/map.hpp"

namespace cooling::map {

enum class Doubt : std::uint8_t { table, bit, type, sign, word_order, scale, polarity };

inline bool is_in_doubt(const Point& point, Doubt doubt) {
  constexpr std::array<std::string_view, 7> words{"function",   "bit number", "type",    "signed",
                                                  "word order", "scale",      "polarity"};
  return text::lower_case(point.assumed).find(words.at(static_cast<std::size_t>(doubt))) != std::string::npos;
}

}  // namespace cooling::map
