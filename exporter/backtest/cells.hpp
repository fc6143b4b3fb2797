// One line of a history as cells, and a cell as a point's value.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "drivers/map/map.hpp"

namespace cooling::backtest {

// Without their quotes and the spaces around them. A doubled quote stays doubled.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

// Nothing for a cell that says "unknown", or is outside the point's valid range. Throws `std::invalid_argument`.
std::optional<double> parse_cell(const map::Point& point, std::string_view cell, char separator);

}  // namespace cooling::backtest
