#include "exporter/commission/import/contents.hpp"

#include <algorithm>
#include <set>

#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using Texts = std::vector<std::string>;

Texts first_cells(const Column& column, std::span<const text::Row> rows) {
  constexpr std::size_t most_rows = 30;
  Texts cells;
  for (const auto& row : rows.first(std::min(rows.size(), most_rows))) {
    auto cell = column.index < row.cells.size() ? tidy(row.cells[column.index]) : "";
    if (cell == column.heading) break;
    if (!bare(cell).empty()) cells.push_back(std::move(cell));
  }
  return cells;
}

// "s16" or ">f", but not a bare 16
bool is_a_type(const std::string& cell) {
  const auto said = read_statement(cell, Role::type);
  return said.is_whole() && said.type != DataType{} && cell.find_first_not_of("0123456789") != std::string::npos;
}

// A column of groups' names repeats itself.
bool are_titles(const Column& column, const Texts& cells) {
  const auto heading = bare(column.heading);
  const auto ends_it = [&](const std::string& word) { return heading.ends_with(word); };
  return std::ranges::any_of(synonyms().words.at("name"), ends_it) &&
         std::set(cells.begin(), cells.end()).size() * 10 >= cells.size() * 9;
}

}  // namespace

void recognise_by_cells(Columns& columns, std::span<const text::Row> rows_below) {
  bool has_types = false;
  // A known heading goes before what is told here.
  std::ranges::stable_sort(columns, {}, [](const Column& column) { return column.meaning == "unread"; });
  for (auto& column : columns) {
    if (column.meaning != "type" && (column.meaning != "unread" || column.heading.empty())) continue;
    const auto cells = first_cells(column, rows_below);
    if (column.meaning == "type") {
      has_types = has_types || std::ranges::any_of(cells, is_a_type);
    } else if (cells.size() > 2 && !has_types && std::ranges::all_of(cells, is_a_type)) {
      column.meaning = "type";
      has_types = true;
    } else if (cells.size() > 2 && are_titles(column, cells)) {
      column.meaning = "title";
    }
  }
}

}  // namespace cooling::commission::import
