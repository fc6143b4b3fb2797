#include "exporter/commission/import/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cctype>
#include <set>
#include <unordered_map>

#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

const std::pair<std::string, std::size_t>* meaning_and_rank(std::string_view name) {
  static const auto meanings = [] {
    std::unordered_map<std::string, std::pair<std::string, std::size_t>> by_heading;
    for (const auto& [meaning, headings] : synonyms().columns) {
      for (std::size_t rank = 0; rank < headings.size(); ++rank) by_heading.try_emplace(headings[rank], meaning, rank);
    }
    return by_heading;
  }();
  const auto found = meanings.find(bare(name));
  return found == meanings.end() ? nullptr : &found->second;
}

// "Engineering units" are units, but "Register offset" is no offset and "Data bits" no bit's number.
const std::pair<std::string, std::size_t>* meaning_after_first_word(std::string_view name) {
  static const std::set<std::string_view> unchanged{"title", "type",  "scale",    "multiplier", "divisor",
                                                    "unit",  "range", "function", "remark",     "access"};
  const auto end = name.find_first_of(" _");
  if (end == std::string_view::npos || !is_word("before_a_heading", name.substr(0, end))) return nullptr;
  const auto* known = meaning_and_rank(name.substr(end));
  return known != nullptr && unchanged.contains(known->first) ? known : nullptr;
}

// "<sup>1</sup>" or "注1". The note itself is read where it stands.
bool is_footnote_mark(std::string_view text) {
  const auto tokens = tokens_of(text);
  const auto is_mark = [](const Token& token) {
    return token.text == "sup" || token.text == "^" || is_word("footnote", token.text);
  };
  return std::ranges::any_of(tokens, is_mark) &&
         std::ranges::all_of(tokens, [&](const Token& token) { return is_mark(token) || !token.is_word(); });
}

Column column_named(const std::string& heading) {
  Column column{"unread", heading};
  if (heading.empty() || heading.size() > 80 || std::isdigit(static_cast<unsigned char>(heading[0])) != 0)
    return column;
  auto [name, aside] = split_brackets(heading);
  // A heading in both languages, such as "地址 Address", counts by its first.
  if (const auto end = name.find_first_of(" /-:");
      meaning_and_rank(name) == nullptr && has_chinese(name) && end != std::string::npos) {
    aside = tidy(name.substr(end + 1) + " " + aside);
    name.resize(end);
  }
  const auto* known = meaning_and_rank(name);
  if (known == nullptr) known = meaning_after_first_word(name);
  if (known == nullptr) return column;
  std::tie(column.meaning, column.rank) = *known;
  const auto* second = meaning_and_rank(aside);
  const std::string closer = second == nullptr ? "" : second->first;
  // "Length (bytes)", "Scale (divisor)"
  if ((column.meaning == "length" && closer == "bytes") ||
      (column.meaning == "scale" && (closer == "divisor" || closer == "multiplier")))
    column.meaning = closer;
  const bool names_a_base = column.meaning == "address" && is_word("base", aside);
  if (closer != column.meaning && !names_a_base && !is_footnote_mark(aside)) column.aside = aside;
  return column;
}

// Of several columns with one of these meanings, only that with the surest heading is read.
void keep_the_surest(Columns& columns) {
  std::ranges::stable_sort(columns, {}, &Column::rank);
  std::set<std::string> seen;
  for (auto& column : columns) {
    const bool single = column.meaning == "address" || column.meaning == "bit" || column.meaning == "device";
    if (single && !seen.insert(column.meaning).second) column.meaning = "unread";
  }
}

// "B" for 1.
std::string column_letter(std::size_t index) {
  return (index < 26 ? "" : column_letter(index / 26 - 1)) + static_cast<char>('A' + index % 26);
}

}  // namespace

Columns columns_named_by(const std::vector<std::string>& cells) {
  Columns columns;
  for (const auto& cell : cells) {
    columns.push_back(column_named(cell));
    columns.back().index = columns.size() - 1;
  }
  keep_the_surest(columns);
  return columns;
}

void take_table_for_address(Columns& columns) {
  if (column_for(columns, "address") != nullptr || column_for(columns, "title") == nullptr) return;
  for (auto& column : columns) {
    const auto said = read_statement(shortened(column.heading, 80), Role::remark);
    if (column.meaning != "unread" || said.tables.size() != 1 || !said.is_whole()) continue;
    column.meaning = "address";
    column.aside = column.heading;
    return;
  }
}

bool choose_columns(Columns& columns, const Options& options) {
  std::set<std::string> chosen{"ignore"};
  for (const auto& choice : options.columns) {
    const auto meaning = choice.substr(0, choice.find('='));
    const auto wanted = tidy(choice.substr(std::min(meaning.size() + 1, choice.size())));
    if (!synonyms().columns.contains(meaning)) {
      std::vector<std::string> names;
      for (const auto& entry : synonyms().columns) names.push_back(entry.first);
      throw Stop(
          fmt::format("--column takes MEANING=HEADING or MEANING=LETTER; the meanings are {}", fmt::join(names, ", ")));
    }
    const bool replaces = chosen.insert(meaning).second;
    for (auto& column : columns) {
      if (replaces && column.meaning == meaning) column.meaning = "ignore";
    }
    if (wanted.empty()) continue;
    auto column = std::ranges::find(columns, wanted, &Column::heading);
    if (column == columns.end())
      column = std::ranges::find(columns, wanted, [](const Column& one) { return column_letter(one.index); });
    if (column == columns.end() && (meaning == "address" || meaning == "title")) return false;
    if (column != columns.end()) *column = {meaning, column->heading, 0, column->index, ""};
  }
  return true;
}

const Column* column_for(const Columns& columns, std::string_view meaning) {
  const auto found = std::ranges::find(columns, meaning, &Column::meaning);
  return found == columns.end() ? nullptr : &*found;
}

Role role_of(std::string_view meaning) {
  static const std::map<std::string_view, Role> roles{
      {"title", Role::title},    {"category", Role::title},    {"unit", Role::unit},    {"type", Role::type},
      {"length", Role::type},    {"bytes", Role::type},        {"signed", Role::type},  {"order", Role::type},
      {"table", Role::function}, {"function", Role::function}, {"scale", Role::scale},  {"multiplier", Role::scale},
      {"divisor", Role::scale},  {"decimals", Role::scale},    {"formula", Role::scale}};
  const auto found = roles.find(meaning);
  return found == roles.end() ? Role::remark : found->second;
}

std::string name_of(const Column& column) {
  return column.heading.empty() ? column_letter(column.index) : shortened(column.heading, 80);
}

}  // namespace cooling::commission::import
