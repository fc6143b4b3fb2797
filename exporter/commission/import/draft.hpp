// A point on its way from a row of the table to a line of the map.
#pragma once

#include "exporter/commission/import/cells.hpp"
#include "exporter/commission/import/listing.hpp"

namespace cooling::commission::import {

// A sentence of a point's `assumed`. It names what is in doubt with the word that `map::is_in_doubt` looks for.
struct Mark {
  std::string text;
  std::string flag;  // that settles it, if one does
};

struct Draft {
  const Entry* entry = nullptr;
  std::vector<Cell> cells;  // the entry's; a bit that a remark names has its label for a title
  map::Text title;
  std::string group;  // the title of the register whose bit this is
  Address address;
  modbus::Table table = modbus::Table::holding;

  std::string type;  // empty for a bit
  std::string word_order;
  bool bcd = false;
  bool sign_unknown = false;
  bool width_unknown = false;
  std::string unit;
  bool unit_is_stated = false;
  std::optional<double> factor;  // the panel shows the raw value times this, plus `offset`
  double offset = 0;
  std::optional<Cell> codes_cell;
  Labelled codes;
  std::optional<text::Range> valid;
  std::vector<std::int64_t> invalid;

  std::string name;
  map::Kind kind = map::Kind::measurement;
  map::Severity severity = map::Severity::warning;
  map::Polarity polarity;
  bool polarity_is_stated = false;

  std::vector<Mark> marks;
  std::string declined;  // why the row cannot be used

  void assume(std::string text, std::string flag = "");
  bool is_used() const { return declined.empty(); }
  bool is_bit() const { return holds_bits(table) || (address.bits && address.bits->first == address.bits->last); }
  bool is_float() const { return type.starts_with("float"); }
  bool is_number() const { return kind == map::Kind::measurement || kind == map::Kind::setting; }
  std::string both_titles() const { return title.zh + " " + title.en; }
  // No cell gives a scale, or one gives the 1 that vendors also write where they say the scale in words.
  bool may_hide_a_scale() const;
  // No controller counts its unit in steps of more than 1.
  bool is_read_finely() const;
  // "R/W", "读写"
  bool listed_as_writable() const;
};

// Whether what a cell says is taken for its row. A note and a column that is not read can only mark it.
inline bool is_heeded(const Cell& cell) { return !cell.is("unread") && !cell.is("note"); }

// The steps, in their order. Each leaves a declined draft alone.

// One draft for each row, or for each bit that its remark names.
std::vector<Draft> place_points(Listing& listing, const Options& options);
// Gives the list's `numbering`.
int choose_tables(std::vector<Draft>& drafts, const Options& options);
void read_types(std::vector<Draft>& drafts, const Options& options);
void read_units_and_codes(std::vector<Draft>& drafts);
void read_scales(std::vector<Draft>& drafts, const Options& options);
// The name, kind and severity, and with them `settle_number` or `read_polarity`. May add `running` after a unit's
// state.
void name_points(std::vector<Draft>& drafts);
void settle_number(Draft& draft, bool has_usual_name);
void read_polarity(Draft& draft);
std::optional<Draft> running_from(const Draft& state);
// Marks a row for what another row may say of it.
void doubt_from_neighbours(std::vector<Draft>& drafts);
// Marks each row for the text in it that no step has understood.
void mark_what_is_left(std::vector<Draft>& drafts);
// A name in snake case for a state's code.
std::string state_name(std::int64_t code, const std::string& label);
// `lines` gets, for each line of the text, the draft that it comes from, or null.
std::string map_text(std::vector<Draft>& drafts, int numbering, const Options& options,
                     const std::vector<std::string>& unused_columns, std::vector<Draft*>& lines);

}  // namespace cooling::commission::import
