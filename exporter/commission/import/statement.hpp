// All that one cell says, and what is left of it that was not understood.
#pragma once

#include "drivers/map/map.hpp"
#include "exporter/commission/import/codes.hpp"

namespace cooling::commission::import {

// What a cell's column leads one to expect. "short" is a type only among types, and "s" a unit only among units.
enum class Role : std::uint8_t { title, remark, unit, type, function, scale };

struct DataType {
  std::optional<unsigned> width;  // in bits
  std::optional<bool> is_signed;
  std::optional<bool> usually_signed;  // as "short" is, unless it is called unsigned
  std::optional<bool> is_float;
  bool is_bcd = false;
  bool is_text = false;
  std::string order;          // a `word_order`
  bool order_unsure = false;  // "little endian" is written for two orders
  bool contradicts_itself = false;

  void add(const DataType& more);
  bool operator==(const DataType&) const = default;
};

struct Scale {
  // Does the panel show the raw value times `number`, or divided by it? "×10" and "10" are written for both.
  enum class Sense : std::uint8_t { multiplies, divides, open };
  double number = 1;
  Sense sense = Sense::open;
};

// Words that tell what text is about, though it was not understood. A hint is too usual to count in a title.
enum class Cue : std::uint8_t { scale, type, polarity, address, number_hint, polarity_hint };

struct Statement {
  std::string text;
  DataType type;
  std::vector<modbus::Table> tables;
  std::vector<Scale> scales;
  std::string_view unit;
  std::vector<text::Range> ranges;  // a default is one without width
  Labelled codes;
  bool unsure = false;                 // of the codes, or because more is left over than is kept
  std::optional<std::int64_t> active;  // the value that means raised or on

  Tokens rest;  // without punctuation
  std::vector<std::pair<Cue, std::string>> cues;

  bool is_whole() const { return rest.empty() && !unsure && !type.contradicts_itself; }
  bool has(Cue cue) const;
};

Statement read_statement(std::string text, Role role);

}  // namespace cooling::commission::import
