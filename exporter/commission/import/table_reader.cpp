#include "exporter/commission/import/table_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cctype>
#include <set>
#include <utility>

#include "exporter/commission/import/contents.hpp"
#include "exporter/commission/import/notes.hpp"
#include "exporter/commission/import/prose.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using Texts = std::vector<std::string>;

// Of one section, or of all sheets. A manual's whole text would otherwise be copied into each row.
constexpr std::size_t most_notes = 32;

bool is_blank(const std::string& text) {
  const auto lower = text::lower_case(text);
  return text.find_first_not_of("-/\\") == std::string::npos || lower == "null" || lower == "n/a";
}

// "3:running", "bit3 leak"
bool goes_on_a_list(std::string_view cell) {
  const auto tokens = tokens_of(cell);
  return tokens.size() > 2 && ((tokens[0].is_whole_number() && match("means", tokens, 1) && !tokens[2].is_number()) ||
                               (tokens[0].text == "bit" && tokens[1].is_number() && tokens.back().is_word()));
}

bool is_footnote(const std::string& line) {
  const auto tokens = tokens_of(line);
  // Sections are numbered "(1)" too.
  const bool has_sign = !footnote_mark(line).empty() && !line.starts_with('(') && !line.starts_with('[');
  return has_sign || (!tokens.empty() && is_word("footnote", tokens[0].text));
}

// "All temperatures are x10", beside the first of them
bool speaks_of_other_rows(const Cell& cell) {
  const auto& said = *cell.said;
  const bool tells = !said.scales.empty() || said.active || said.has(Cue::scale) || said.has(Cue::polarity);
  return tells && (cell.is("remark") || cell.is("unread")) && mentions("many_rows", said.rest);
}

std::size_t known_count(const Columns& columns) {
  return static_cast<std::size_t>(std::ranges::count_if(
      columns, [](const Column& column) { return column.meaning != "unread" && column.meaning != "ignore"; }));
}

class TableReader {
 public:
  TableReader(const text::Table& table, const Options& options, Listing& listing, Imported& report)
      : table_(table), options_(options), listing_(listing), report_(report), first_entry_(listing.entries.size()) {
    for (const auto& row : table.rows) width_ = std::max(width_, row.cells.size());
  }

  bool read(std::vector<Cell>& notes) {
    notes_ = &notes;
    if (!table_.name.empty()) add_note(sheet_notes_, {"section"}, tidy(table_.name));
    for (const auto& row : table_.rows) {
      Texts texts;
      for (const auto& cell : row.cells) texts.push_back(tidy(cell));
      const bool is_empty = std::ranges::all_of(texts, &std::string::empty);
      if (row.hidden || (row.struck && is_empty)) {
        report_.declined.push_back(
            fmt::format("{}: it is {}", place_of(row), row.hidden ? "hidden" : "struck through"));
      } else if (!is_empty && !take_header(row, texts)) {
        take_row(row, texts);
      }
    }
    finish_the_last();
    // What stands below the last row, or on a sheet without a table, is a note.
    for (const auto& line : stray_lines_) add_note(*notes_, note_column("note"), line);
    for (const auto& [row, remark] : table_.comments) {
      if (!commented_.contains(row)) add_note(*notes_, {.meaning = "note", .in_table = true}, tidy(remark));
    }
    return !columns_.empty();
  }

 private:
  std::string place_of(const text::Row& row) const {
    return fmt::format("{}row {}", table_.name.empty() ? "" : fmt::format("sheet \"{:.60}\" ", tidy(table_.name)),
                       row.number);
  }

  // A manual's tables often stand one below another, each under headings of its own.
  bool take_header(const text::Row& row, const Texts& texts) {
    if (row.number < options_.header_row) return false;
    const auto found = columns_named_by(texts);
    const bool has_address = column_for(found, "address") != nullptr;
    // Below a heading that is merged sideways stand those of its columns.
    const bool below_upper = !upper_.empty() && column_for(found, "title") != nullptr;
    const bool subheadings = after_header_ && known_count(found) > 0 && entry_of(row, texts)["address"].empty() &&
                             std::ranges::count(texts, "") + 1 < std::ssize(texts);
    if (auto both = std::exchange(upper_, {}); below_upper || subheadings) {
      if (subheadings) both = headings_;
      both.resize(std::max(both.size(), texts.size()));
      for (std::size_t i = 0; i < texts.size(); ++i) {
        if (!texts[i].empty()) both[i] = texts[i];
      }
      after_header_ = false;
      if (below_upper && upper_listed_) listing_.entries.pop_back();
      return take_headings(row, both) || (after_header_ = subheadings);
    }
    // A second row of headings, in another language.
    if (after_header_ && has_address && known_count(found) >= 2) return true;
    if (take_headings(row, texts)) return true;
    if (has_address && column_for(found, "title") == nullptr) upper_ = texts;
    upper_listed_ = false;
    if (!columns_.empty() && known_count(found) >= (has_address ? 2 : 3) &&
        !starts_with_digit(entry_of(row, texts)["address"]))
      doubt_ = fmt::format(
          "The headings of {} are not understood, so its columns may hold another address, type, scale or polarity.",
          place_of(row));
    return false;
  }

  bool take_headings(const text::Row& row, Texts texts) {
    texts.resize(width_);
    auto found = columns_named_by(texts);
    if (columns_.empty()) take_table_for_address(found);
    if (column_for(found, "address") != nullptr)
      recognise_by_cells(found, {&row + 1, table_.rows.data() + table_.rows.size()});
    const bool named = column_for(found, "address") != nullptr && known_count(found) >= 2;
    const bool by_letter =
        std::ranges::any_of(options_.columns, [](const auto& choice) { return choice.find('=') + 2 == choice.size(); });
    if (!named && row.number != options_.header_row && (!columns_.empty() || by_letter)) return false;
    for (auto& column : found) {
      if (table_.hidden_columns[column.index] && column.meaning != "ignore") column.meaning = "unread";
    }
    if (!choose_columns(found, options_) || column_for(found, "address") == nullptr ||
        column_for(found, "title") == nullptr)
      return false;
    for (const auto& line : std::exchange(stray_lines_, {})) {
      if (columns_.empty() || is_sentence(line)) add_note(*notes_, {"note"}, line);
    }
    if (in_stray_rows_) table_notes_ = section_notes_;
    columns_.clear();
    std::vector<std::string> taken;
    for (auto& column : found) {
      if (column.meaning != "unread" && column.meaning != "ignore")
        taken.push_back(fmt::format("{}={}", column.meaning, name_of(column)));
      if (!column.heading.empty()) list_if_unused(column);
      columns_.push_back(listing_.keep(std::move(column)));
    }
    headings_ = std::move(texts);
    after_header_ = true;
    in_stray_rows_ = false;
    doubt_.clear();
    report_.remarks.push_back(fmt::format("{}: the columns are {}", place_of(row), fmt::join(taken, ", ")));
    return true;
  }

  void list_if_unused(const Column& column) {
    auto& unused = report_.unused_columns;
    if ((column.meaning == "unread" || column.meaning == "ignore") && unused.size() < text::most_columns &&
        std::ranges::count(unused, name_of(column)) == 0)
      unused.push_back(name_of(column));
  }

  static bool starts_with_digit(const std::string& text) {
    return std::isdigit(static_cast<unsigned char>(text[0])) != 0;
  }

  void take_row(const text::Row& row, Texts texts) {
    auto entry = entry_of(row, texts);
    std::erase(texts, "");
    for (const auto& cell : entry.cells) {
      if (speaks_of_other_rows(cell)) add_note(*notes_, {"note"}, cell.said->text);
    }
    if (continues_the_last(entry, texts[0])) return add_to_the_last(entry);
    // "Note:" and its text, side by side
    const bool is_prose = texts.size() == 2 && entry["bit"].empty() && !parse_address(entry["address"], true) &&
                          (is_footnote(texts[0] + " ") || is_sentence(texts[1]));
    finish_the_last();
    const bool alone =
        texts.size() == 1 && (entry["address"].empty() || !starts_with_digit(texts[0]) || texts[0].size() > 12);
    if (columns_.empty() || ((alone || is_prose) && !row.struck)) return take_stray_row(entry.place, texts);
    for (const auto& cell : entry.cells) {
      if (cell.column->heading.empty()) list_if_unused(*cell.column);
    }
    for (auto [comment, end] = table_.comments.equal_range(row.number); comment != end; ++comment) {
      entry.cells.push_back(listing_.cell(listing_.keep({"remark", "a cell's comment"}), tidy(comment->second)));
      commented_.insert(row.number);
    }
    end_stray_rows();
    entry.below_headings = std::exchange(after_header_, false);
    upper_listed_ = !upper_.empty();
    in_stray_rows_ = in_stray_rows_ && upper_listed_;
    for (const auto* shared : {&section_notes_, &chapter_notes_, &table_notes_, &sheet_notes_})
      entry.cells.insert(entry.cells.end(), shared->begin(), shared->end());
    listing_.entries.push_back(std::move(entry));
  }

  // A state's codes go on in rows of their own, with the address and the title left out or repeated.
  bool continues_the_last(const Entry& entry, const std::string& first) const {
    if (listing_.entries.size() == first_entry_ || after_header_ || in_stray_rows_) return false;
    const auto& last = listing_.entries.back();
    if (!entry["address"].empty()) {
      return entry["address"] == last["address"] && entry["bit"] == last["bit"] && entry.titles == last.titles &&
             entry["remark"] != last["remark"] && entry["device"] == last["device"] &&
             entry["slave"] == last["slave"] && entry["function"] == last["function"];
    }
    const bool ends_a_title =
        first.starts_with('(') && first.ends_with(')') && !entry.titles.empty() && first != first_column_;
    return entry["bit"].empty() &&
           (goes_on_a_list(first) || ends_a_title || (entry.titles.empty() && first != first_column_));
  }

  void add_to_the_last(const Entry& entry) {
    auto& last = listing_.entries.back();
    auto cells = entry.cells;
    // Of codes in two languages, those in the last column.
    if (entry["address"].empty() && !entry.titles.empty()) {
      const auto codes = std::ranges::max(cells, {}, [](const Cell& cell) { return cell.column->index; });
      cells = {{listing_.keep({"remark", codes.column->heading}), codes.said}};
    }
    for (const auto& more : cells) {
      if (!more.is("remark") && !more.is("range") && !more.is("unread") && !entry["address"].empty()) continue;
      const auto cell = std::ranges::find_if(last.cells, [&](const Cell& one) {
        return one.column->heading == more.column->heading && one.column->meaning == more.column->meaning;
      });
      if (cell == last.cells.end()) {
        last.cells.push_back(listing_.cell(more.column, more.said->text));
      } else if (cell->said != more.said) {
        continued_[static_cast<std::size_t>(cell - last.cells.begin())] += "; " + more.said->text;
      }
    }
  }

  // A cell that went on over several rows is read once, when it is whole.
  void finish_the_last() {
    for (const auto& [index, more] : std::exchange(continued_, {})) {
      auto& last = listing_.entries.back();
      auto& cell = last.cells[index];
      if (more.size() > text::longest_cell) last.doubt = "The rows below it hold more codes than were read.";
      cell = listing_.cell(cell.column, cell.said->text + shortened(more, text::longest_cell));
    }
  }

  void take_stray_row(const std::string& place, const Texts& texts) {
    if (is_word("continued", texts[0])) return;
    const auto line = shortened(fmt::format("{}", fmt::join(texts, " ")), 1000);
    const bool footnote = is_footnote(line);
    if (!columns_.empty())
      report_.remarks.push_back(
          fmt::format("{}: taken as a {}: {:.60}", place, footnote ? "note" : "section's heading", line));
    if (footnote) return add_note(*notes_, {.meaning = "note", .in_table = true}, line);
    if (!std::exchange(in_stray_rows_, true)) section_notes_.clear();
    section_ = shortened(texts[0], 300);
    stray_lines_.push_back(line);
    if (section_notes_.size() == most_notes) section_notes_.erase(section_notes_.begin());
    add_note(section_notes_, note_column("section"), line);
  }

  // Of several lines above a row, the last is its section's heading. One before it may be a sentence on the rows above,
  // or the heading of several sections.
  void end_stray_rows() {
    if (stray_lines_.size() > 1) chapter_notes_.clear();
    for (std::size_t i = 0; i + 1 < stray_lines_.size(); ++i) {
      const auto& line = stray_lines_[i];
      const auto said = read_statement(line, Role::remark);
      if (is_sentence(line)) add_note(*notes_, {"note"}, line);
      if (said.active == 0 || said.has(Cue::polarity)) add_note(chapter_notes_, {"note"}, line);
    }
    stray_lines_.clear();
  }

  Column note_column(const std::string& meaning) const { return {.meaning = meaning, .in_table = !columns_.empty()}; }

  void add_note(std::vector<Cell>& notes, const Column& column, const std::string& text) {
    if (notes.size() == most_notes && listing_.has_more_notes) return;
    const auto note = listing_.cell(listing_.keep(column), text);
    if (std::ranges::count(notes, note.said, &Cell::said) > 0 || !may_tell(note)) return;
    // The function that a title names is still needed.
    if (options_.ignore_notes && note.is("note") && note.said->tables.empty()) return;
    listing_.has_more_notes = listing_.has_more_notes || notes.size() == most_notes;
    if (notes.size() < most_notes) notes.push_back(note);
  }

  Entry entry_of(const text::Row& row, const Texts& texts) {
    Entry entry{.place = place_of(row), .section = section_, .doubt = doubt_};
    first_column_ = texts[0];
    for (const auto* column : columns_) {
      entry.has_sign_column = entry.has_sign_column || column->meaning == "signed";
      if (column->index >= texts.size() || is_blank(texts[column->index])) continue;

      if (column->meaning == "ignore") continue;
      entry.cells.push_back(listing_.cell(column, texts[column->index]));
      if (column->meaning == "title") entry.titles.push_back(texts[column->index]);
      if (!column->aside.empty())
        entry.cells.push_back(listing_.cell(listing_.keep({"heading", column->heading}), column->aside));
      if (column->meaning != "address") continue;
      const auto heading = bare(column->heading);
      entry.hexadecimal = heading.find("hex") != std::string::npos || heading.find("十六") != std::string::npos ||
                          heading.find("16进制") != std::string::npos;
    }
    return entry;
  }

  const text::Table& table_;
  const Options& options_;
  Listing& listing_;
  Imported& report_;
  std::size_t first_entry_;
  std::size_t width_ = 0;
  std::vector<const Column*> columns_;
  Texts headings_;
  Texts upper_;  // the row above, if it has a heading for addresses and none for titles
  bool upper_listed_ = false;
  std::string first_column_;                      // of the row at hand
  std::map<std::size_t, std::string> continued_;  // more text for cells of the last entry
  std::string section_;
  std::string doubt_;
  Texts stray_lines_;                // since the last row of the table
  std::set<std::size_t> commented_;  // rows that took their comments
  std::vector<Cell> section_notes_;
  std::vector<Cell> chapter_notes_;
  std::vector<Cell> table_notes_;
  std::vector<Cell> sheet_notes_;
  std::vector<Cell>* notes_ = nullptr;
  bool after_header_ = false;
  bool in_stray_rows_ = false;
};

}  // namespace

bool read_table(const text::Table& table, const Options& options, Listing& listing, Imported& report,
                std::vector<Cell>& notes) {
  return TableReader(table, options, listing, report).read(notes);
}

}  // namespace cooling::commission::import
