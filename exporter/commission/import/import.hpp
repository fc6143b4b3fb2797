// Turns a vendor's point list into the text of a map. docs/import.md describes what it understands.
#pragma once

#include <stdexcept>

#include "drivers/map/map.hpp"
#include "drivers/text/table.hpp"

namespace cooling::commission::import {

// What the user says in place of a guess.
struct Options {
  std::string title;
  std::string document;
  std::string equipment = "room";
  std::string sheet;
  std::string device;
  std::size_t header_row = 0;
  std::vector<std::string> columns;  // "address=B", "title=参数"
  std::vector<std::string> types;    // "int16", "F4=float32"
  std::optional<int> numbering;
  std::string table;
  std::string scale;  // "divide" or "multiply"
  std::string word_order;
  bool hexadecimal = false;
  bool byte_addressed = false;
  bool ignore_notes = false;
};

struct Imported {
  std::string map;  // it loads
  std::size_t points = 0;
  std::size_t assumed = 0;            // points with a guess
  std::vector<std::string> declined;  // "row 7: why"
  std::vector<std::string> remarks;   // about the table as a whole
  std::vector<std::string> unused_columns;
  std::map<std::string, std::size_t> settled_by;  // how many points have a mark that each flag would settle
};

// The table cannot be read, or not without a flag, which the message names.
struct Stop : std::runtime_error {
  using runtime_error::runtime_error;
};

Imported import_map(const std::vector<text::Table>& tables, const Options& options);

}  // namespace cooling::commission::import
