// What each column of a table means, by its heading or by the user's word.
#pragma once

#include "exporter/commission/import/import.hpp"
#include "exporter/commission/import/statement.hpp"

namespace cooling::commission::import {

struct Column {
  // A key under [columns] in the synonyms, or "unread". What is said of many rows at once has "heading" (in a column's
  // heading), "section" (above the rows) or "note" (anywhere else).
  std::string meaning;
  std::string heading;
  std::size_t rank = 0;  // among the headings that mean the same
  std::size_t index = 0;
  std::string aside;      // what the heading says beyond its name
  bool in_table = false;  // a section's heading or a footnote, as against a title or a cover sheet
};
using Columns = std::vector<Column>;

// One for each cell, the surest heading of each meaning first.
Columns columns_named_by(const std::vector<std::string>& cells);
// Where no other column holds the addresses, one that is headed "Input register" does.
void take_table_for_address(Columns& columns);
// Lays the user's "address=B" or "title=参数" over the headings. False if the row lacks a heading that is named.
bool choose_columns(Columns& columns, const Options& options);
const Column* column_for(const Columns& columns, std::string_view meaning);
Role role_of(std::string_view meaning);
// Its heading, or else its letter.
std::string name_of(const Column& column);

}  // namespace cooling::commission::import
