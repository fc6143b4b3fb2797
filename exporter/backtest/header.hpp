// Finds the header of a history among the titles above it, and the point that each heading names.
#pragma once

#include "exporter/backtest/history.hpp"
#include "exporter/backtest/line_file.hpp"
#include "exporter/config/config.hpp"

namespace cooling::backtest {

struct Header {
  std::string line;
  char separator = ',';
  std::size_t width = 0;  // in cells, up to the last that has a heading
  std::size_t time_cell = 0;
  std::vector<Column> columns;
  std::vector<std::size_t> cells;     // by column
  std::vector<std::string> unknowns;  // what is wrong with each heading that names no point
};

// Takes the lines up to the header off `rest`. Throws `HistoryError`.
Header read_header(LineFile& file, LineFile::Rest& rest, const config::Config& config);

}  // namespace cooling::backtest
