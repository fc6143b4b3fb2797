// Lists of numbers with labels in a cell: a state's codes, and a register's bits.
#pragma once

#include <optional>

#include "exporter/commission/import/phrases.hpp"

namespace cooling::commission::import {

using Labelled = std::vector<std::pair<std::int64_t, std::string>>;

struct LabelList {
  Labelled labelled;
  std::string rest;     // the text around them
  bool unsure = false;  // such as "1-3: on", or one number twice
};

// "0:关机 1:开机", "Off=0 On=1" or "0报警 1正常". A title must have `=` or `:` in each.
LabelList find_codes(std::string_view text, bool in_title);
// "bit0:漏水 bit1:滤网"
LabelList find_bits(std::string_view text);

// Whether a label says that an alarm is raised, or that something is on. Nothing for one that is not known.
std::optional<bool> means_raised(std::string_view label);
std::optional<bool> means_on(std::string_view label);

}  // namespace cooling::commission::import
