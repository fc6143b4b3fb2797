// The names that maps share, from maps/vocabulary.toml.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

struct Term {
  Kind kind = Kind::measurement;
  std::string means;
  std::optional<Text> check;
};

// By name, without an instance's number.
const std::map<std::string, Term, std::less<>>& vocabulary();

// An alarm's own advice, or else the vocabulary's, or else a general one.
Text first_check(const Point& alarm);

}  // namespace cooling::map
