#include "exporter/commission/import/notes.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>

#include "exporter/commission/import/prose.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

// Less what is about the serial line, the frames or the document itself: a footnote's clause, or another's sentence.
std::string about_the_points(const std::string& text, bool in_table) {
  auto tokens = tokens_of(text);
  // A line of a table of functions, or how to reach the vendor
  if ((!in_table && text.starts_with("0x")) || mentions("contact", tokens)) return "";
  // The number of "1. All values"
  if (tokens.size() > 2 && tokens[0].is_whole_number() && (tokens[1].text == "." || tokens[1].text == "、"))
    tokens.erase(tokens.begin());
  std::string kept;
  Tokens clause;
  const auto finish = [&] {
    if (!clause.empty() && !mentions("elsewhere", clause))
      kept += text.substr(clause.front().begin, clause.back().end - clause.front().begin) + "; ";
    clause.clear();
  };
  for (auto& token : tokens) {
    const bool ends = token.text == "." || token.text == ";" || token.text == "。" || (in_table && token.text == ",");
    ends ? finish() : clause.push_back(std::move(token));
  }
  finish();
  return kept;
}

// Whether anything is left but plain words and those that say which points are meant.
bool says_more(const Statement& said, bool figures_count) {
  for (std::size_t at = 0; at < said.rest.size();) {
    std::size_t end = 0;
    for (const auto* list : {"of_numbers", "of_bits", "of_addresses", "neutral"})
      end = std::max(end, match(list, said.rest, at).end);
    const auto& token = said.rest[at];
    const bool begins_a_name = at + 1 < said.rest.size() && said.rest[at + 1].ends_a_name;
    const bool is_a_letter = token.text.size() == 1;
    const bool strange = token.is_word() ? !is_plain(token) && !begins_a_name && !is_a_letter
                                         : figures_count && token.is_number() && !token.ends_a_name;
    if (end == 0 && strange) return true;
    at = std::max(end, at + 1);
  }
  return said.unsure;
}

// "40001 is address 0" says what the importer takes a reference to mean.
bool explains_references(const Tokens& tokens) {
  std::set<double> figures;
  for (const auto& token : tokens) {
    if (token.is_number()) figures.insert(token.number);
  }
  return figures == std::set<double>{0, 40001} || figures == std::set<double>{0, 30001};
}

// The ways in which a cell may refer to a footnote, in lower case.
std::vector<std::string> citations_of(const std::string& mark) {
  if (mark.empty()) return {};
  std::vector spellings{text::lower_case(mark)};
  const auto digit = mark.find_first_of("0123456789");
  if (digit == std::string::npos) return spellings;
  for (const auto* before : {"^", "*", "#", "注", "注 ", "note "}) spellings.push_back(before + mark.substr(digit, 1));
  return spellings;
}

// What a line may be about, in words that were not understood.
struct Note {
  explicit Note(const Cell& cell) {
    const auto& text = cell.said->text;
    const auto mark = footnote_mark(text);
    citations = citations_of(mark);
    const auto kept = about_the_points(tidy(text.substr(mark.size())), cell.column->in_table);
    const auto tokens = tokens_of(kept);
    add_words(words, kept);
    of_temperatures = has_word("temperature", text);
    of_humidities = has_word("humidity", text);
    is_prose = is_sentence(text) || (cell.is("note") && cell.column->in_table);
    if (!is_prose) {
      read_heading(cell, tokens);
      return;
    }
    const auto said = read_statement(kept, Role::remark);
    if (explains_references(tokens) || !says_more(said, true)) return;
    // Nothing tells what a sentence in another language is about.
    const bool of_all = is_foreign(kept, 2);
    is_unclear = true;
    of_numbers = of_all || mentions("of_numbers", tokens);
    of_bits = (of_all || mentions("of_bits", said.codes.empty() ? said.rest : tokens)) && cell.said->codes.size() <= 2;
    of_addresses = of_all || mentions("of_addresses", tokens);
  }

  // A heading may name its rows in any words. What counts is what it adds to the name.
  void read_heading(const Cell& cell, const Tokens& tokens) {
    const auto& said = *cell.said;
    const bool in_table = cell.column->in_table;
    const auto aside = read_statement(about_the_points(aside_of(said.text), true), Role::remark);
    is_unclear = says_more(aside, false);
    const bool foreign = is_foreign(aside.text, 1) || (in_table && is_foreign(said.text, 2));
    const bool of_levels = said.codes.empty() &&
                           (has_word("normal", said.text) || (said.has(Cue::polarity_hint) && says_more(said, false)));
    const bool aside_tells = is_unclear && (has_chinese(aside.text) || has_word("level", aside.text));
    of_numbers = (in_table || mentions("of_numbers", tokens)) && (foreign || aside.has(Cue::number_hint));
    of_bits = (in_table || mentions("of_bits", tokens)) && (foreign || aside_tells || of_levels);
  }

  std::vector<std::string> citations;
  Words words;
  bool is_prose = false;
  bool is_unclear = false;
  bool of_numbers = false;
  bool of_bits = false;
  bool of_addresses = false;
  bool of_temperatures = false;
  bool of_humidities = false;
  bool is_cited = false;  // by some row, and so of those rows alone
};

bool cites(const Draft& draft, const Note& note) {
  return !note.citations.empty() && std::ranges::any_of(draft.cells, [&](const Cell& cell) {
    // The ³ of m³ and the * of "raw*10" cite nothing.
    if (cell.is_shared() || cell.is("heading") || cell.said->is_whole()) return false;
    const auto text = text::lower_case(cell.said->text);
    return std::ranges::any_of(note.citations, [&](const std::string& citation) {
      const auto at = text.rfind(citation);
      return at != std::string::npos && std::isdigit(static_cast<unsigned char>(text[at + citation.size()])) == 0;
    });
  });
}

// A note on temperatures is not about a fan's speed, unless it names that too.
bool is_of_another_quantity(const Draft& draft, const Note& note) {
  if (!note.of_temperatures && !note.of_humidities) return false;
  const auto quantity = map::find_unit(draft.unit).quantity;
  if ((note.of_temperatures && quantity == map::Quantity::temperature) ||
      (note.of_humidities && quantity == map::Quantity::humidity))
    return false;
  return std::ranges::none_of(tokens_of(draft.both_titles()), [&](const Token& word) {
    return note.words.contains(word.text) || note.words.contains(word.text + "s");
  });
}

bool contradicts_the_number(const Draft& draft, const Statement& said) {
  const double factor = draft.factor.value_or(1);
  const auto agrees = [&](const Scale& scale) {
    const bool multiplies = std::abs(scale.number / factor - 1) < 1e-9;
    const bool divides = std::abs(scale.number * factor - 1) < 1e-9;
    return (multiplies && scale.sense != Scale::Sense::divides) || (divides && scale.sense != Scale::Sense::multiplies);
  };
  if (said.scales.empty() ? said.has(Cue::scale) : std::ranges::none_of(said.scales, agrees)) return true;
  const auto quantity = map::find_unit(said.unit).quantity;
  return said.unit != draft.unit && quantity != map::Quantity::other && quantity != map::Quantity::time &&
         quantity == map::find_unit(draft.unit).quantity;
}

// What the note may change in the row; empty for nothing.
std::string doubt_of(const Draft& draft, const Cell& cell, const Note& note) {
  const bool cited = note.is_cited && cites(draft, note);
  if (note.is_cited && !cited) return "";
  const bool meant = cited && note.is_unclear;
  if (draft.is_number()) {
    if (!cited && is_of_another_quantity(draft, note)) return "";
    const bool unclear = meant || (note.of_numbers && (note.is_prose || draft.may_hide_a_scale()));
    return unclear || contradicts_the_number(draft, *cell.said) ? "scale or type" : "";
  }
  if (draft.kind == map::Kind::state) return meant ? "codes" : "";
  if (!meant && !note.of_bits) return "";
  const bool counts_bits = note.is_prose && draft.address.bits &&
                           (note.words.contains("bit") || note.words.contains("bits") || note.words.contains("位"));
  if (draft.polarity_is_stated && !meant) return counts_bits ? "bit number" : "";
  return counts_bits ? "bit number or polarity" : "polarity";
}

// "Read all values with function 04", above references that begin with 4.
void doubt_table(Draft& draft, const std::set<modbus::Table>& in_use) {
  const Cell* other = nullptr;
  for (const auto& cell : draft.cells) {
    for (const auto table : cell.said->tables) {
      if (table == draft.table) return;
      const bool unused = !in_use.contains(table) || (cell.is("section") && cell.column->in_table);
      if (cell.is_shared() && unused && holds_bits(table) == holds_bits(draft.table)) other = &cell;
    }
  }
  if (other != nullptr)
    draft.assume(fmt::format("Its table is {}, though {} names another function.", name(draft.table), other->quoted()));
}

// A table that was copied without its footnotes.
void doubt_missing_footnote(Draft& draft) {
  for (const auto& cell : draft.cells) {
    const auto tokens = cell.is("title") ? tokens_of(cell.said->text) : Tokens{};
    if (tokens.size() < 2 || footnote_mark(tokens.back().text).empty()) continue;
    draft.assume(fmt::format("{} cites a note that is missing, and may change the {}.", cell.quoted(),
                             draft.is_number() ? "scale or type" : "polarity"),
                 "--ignore-notes");
  }
}

using Notes = std::map<const Column*, Note>;  // each has a column of its own

void mark_row(Draft& draft, const Notes& notes, const Options& options) {
  // Enough to send a person to the notes.
  constexpr int most_of_a_kind = 3;
  std::map<std::string, int> count;
  bool has_its_note = false;
  for (const auto& cell : draft.cells) {
    if (!cell.is_shared()) continue;
    const auto& note = notes.at(cell.column);
    has_its_note = has_its_note || cites(draft, note);
    auto what = doubt_of(draft, cell, note);
    if (note.of_addresses && !note.is_cited && !options.numbering)
      what.insert(0, what.empty() ? "address" : "address, ");
    if (!what.empty() && ++count[what] <= most_of_a_kind)
      draft.assume(fmt::format("{} may change the {}.", cell.quoted(), what), "--ignore-notes");
  }
  if (!has_its_note) doubt_missing_footnote(draft);
}

}  // namespace

bool may_tell(const Cell& cell) {
  const auto& said = *cell.said;
  const Note note(cell);
  return !said.scales.empty() || !said.codes.empty() || said.active || !said.tables.empty() || !said.unit.empty() ||
         said.type != DataType{} || said.has(Cue::scale) || said.has(Cue::type) || said.has(Cue::polarity) ||
         said.has(Cue::address) || note.of_numbers || note.of_bits || note.of_addresses || !note.citations.empty();
}

void mark_by_notes(std::vector<Draft>& drafts, const Options& options) {
  if (options.ignore_notes) return;
  Notes notes;
  std::set<modbus::Table> in_use;
  for (const auto& draft : drafts) {
    in_use.insert(draft.table);
    for (const auto& cell : draft.cells) {
      if (!cell.is_shared()) continue;
      auto& note = notes.try_emplace(cell.column, cell).first->second;
      note.is_cited = note.is_cited || cites(draft, note);
    }
  }
  for (auto& draft : drafts) {
    if (!draft.is_used()) continue;
    if (options.table.empty()) doubt_table(draft, in_use);
    mark_row(draft, notes, options);
  }
}

}  // namespace cooling::commission::import
