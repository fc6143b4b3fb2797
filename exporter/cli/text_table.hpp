// Rows as aligned columns for a terminal, where a Chinese character is two cells wide.
#pragma once

#include <string>
#include <vector>

namespace cooling::cli {

using Rows = std::vector<std::vector<std::string>>;

// Control characters become spaces, so that a cell can neither break its row nor steer the terminal.
std::string text_table(const Rows& rows);

}  // namespace cooling::cli
