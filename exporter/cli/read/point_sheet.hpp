// A survey as a table to hold beside the unit's panel, and as JSON.
#pragma once

#include "exporter/cli/read/sheet.hpp"
#include "exporter/cli/read/survey.hpp"

namespace cooling::cli {

// `compared` is given after `--verify`: how many points were read singly too.
Sheet point_sheet(const map::Map& map, std::uint8_t address, const Survey& survey, bool chinese,
                  std::optional<std::size_t> compared);

}  // namespace cooling::cli
