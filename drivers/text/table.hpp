// Reads a spreadsheet as people save it, as CSV, TSV or xlsx, into rows of text.
#pragma once

#include <bitset>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/text/problems.hpp"

namespace cooling::text {

constexpr std::size_t most_rows = 50000;  // of all sheets together
constexpr std::size_t most_columns = 256;
constexpr std::size_t longest_cell = 8192;
constexpr std::size_t largest_unpacked = std::size_t{64} << 20U;  // an xlsx file's XML
constexpr std::size_t most_cells = 500000;                        // that hold something
constexpr std::size_t most_text = std::size_t{8} << 20U;          // of all cells together

struct Row {
  std::size_t number = 0;  // as a spreadsheet shows it
  std::vector<std::string> cells;
  bool hidden = false;
  bool struck = false;  // some text was struck through, and is left out
};

struct Table {
  std::string name;       // the sheet's; empty for CSV
  std::vector<Row> rows;  // those that hold something
  bool hidden = false;
  std::bitset<most_columns> hidden_columns;
  std::multimap<std::size_t, std::string> comments;  // of cells, by their row; under 0, what text boxes say
};

struct TableError : std::runtime_error {
  using runtime_error::runtime_error;
};

// Gives nothing when it reported an error.
std::vector<Table> read_tables(std::string_view bytes, const std::string& file, Problems& problems);

// The two formats alone. They throw `TableError`.
Table parse_csv(std::string_view text);
std::vector<Table> parse_xlsx(std::string_view bytes);

}  // namespace cooling::text
