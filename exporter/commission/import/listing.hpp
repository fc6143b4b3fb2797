// Each row of a file that describes a point, with all that is said of it.
#pragma once

#include <deque>

#include "exporter/commission/import/columns.hpp"

namespace cooling::commission::import {

struct Cell {
  const Column* column = nullptr;
  const Statement* said = nullptr;

  bool is(std::string_view meaning) const { return column->meaning == meaning; }
  // Said of many rows at once.
  bool is_shared() const { return is("section") || is("note"); }
  // `"0=Alarm" under "Notes"`
  std::string quoted() const;
};

// Whether a column of types says "bit" or the like.
bool is_typed_as_bit(const std::vector<Cell>& cells);

struct Entry {
  std::string place;                // "row 7", or with the sheet's name
  std::vector<Cell> cells;          // those that hold something, the surest column of each meaning first
  std::vector<std::string> titles;  // from each column that may hold one
  std::string section;              // the last row that was only a heading
  bool below_headings = false;      // it is the first row of a table
  bool hexadecimal = false;         // the heading of the addresses says so
  bool has_sign_column = false;
  std::string doubt;  // about the row as a whole

  // The first cell's text.
  const std::string& operator[](std::string_view meaning) const;
};

// Owns what the entries point to.
class Listing {
 public:
  Listing(const std::vector<text::Table>& tables, const Options& options, Imported& report);
  Listing(const Listing&) = delete;
  Listing& operator=(const Listing&) = delete;

  // Reads `text`, unless the same has been read before.
  Cell cell(const Column* column, const std::string& text);
  const Column* keep(Column column) { return &columns_.emplace_back(std::move(column)); }

  std::vector<Entry> entries;
  bool has_more_notes = false;  // than the entries hold

 private:
  std::deque<Column> columns_;
  std::map<std::pair<Role, std::string>, Statement> statements_;
  std::deque<Statement> plain_texts_;
};

}  // namespace cooling::commission::import
