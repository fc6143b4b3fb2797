#include "exporter/backtest/cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "drivers/text/problems.hpp"

namespace cooling::backtest {
namespace {

std::string_view trimmed(std::string_view cell) {
  constexpr std::string_view no_break_space = "\u00A0";
  while (!cell.empty() && (cell.front() == ' ' || cell.front() == '\t')) cell.remove_prefix(1);
  while (!cell.empty() && (cell.back() == ' ' || cell.back() == '\t')) cell.remove_suffix(1);
  if (cell.starts_with(no_break_space)) cell.remove_prefix(no_break_space.size());
  if (cell.ends_with(no_break_space)) cell.remove_suffix(no_break_space.size());
  return cell;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
}

// With a decimal comma, thousands set apart, a sign or the point's own unit.
std::optional<double> spelled_number(const map::Point& point, std::string_view cell, char separator) {
  if (cell.ends_with(point.unit.symbol)) cell.remove_suffix(point.unit.symbol.size());
  std::string text(cell.substr(cell.starts_with('+') ? 1 : 0));
  for (const auto* space : {" ", "\u00A0", "\u202F", "'", "’"}) replace_all(text, space, "");
  replace_all(text, "−", "-");
  const auto comma = text.rfind(',');
  const auto dot = text.rfind('.');
  if (comma != std::string::npos && dot != std::string::npos) {
    replace_all(text, comma < dot ? "," : ".", "");
  } else if (comma != std::string::npos && separator == ',' && comma + 4 == text.size()) {
    throw std::invalid_argument(
        fmt::format("the comma in {:?} may mark thousands or decimals; save the numbers without it", cell));
  }
  std::ranges::replace(text, ',', '.');
  double number = 0;
  return text::parse_number(text, number) ? std::optional(number) : std::nullopt;
}

std::optional<double> word_value(const map::Point& point, const std::string& word) {
  if (const auto* state = point.state_named(word); state != nullptr && !state->codes.empty())
    return static_cast<double>(state->codes.front());
  if (point.is_boolean() && (word == "on" || word == "true" || word == "yes")) return 1;
  if (point.is_boolean() && (word == "off" || word == "false" || word == "no")) return 0;
  return std::nullopt;
}

bool says_unknown(std::string_view word) {
  constexpr std::array words{"-", "--", "---", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown"};
  return std::ranges::find(words, word) != words.end();
}

[[noreturn]] void refuse(const map::Point& point, std::string_view cell) {
  cell = cell.substr(0, 60);
  if (point.is_boolean()) throw std::invalid_argument(fmt::format("{:?} is neither 0 nor 1", cell));
  if (point.kind != map::Kind::state) throw std::invalid_argument(fmt::format("{:?} is not a number", cell));
  std::vector<std::string> names;
  names.reserve(point.states.size());
  for (const auto& state : point.states) names.push_back(state.name);
  throw std::invalid_argument(fmt::format("{:?} is none of its states{}", cell, text::suggestion(cell, names)));
}

}  // namespace

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  for (std::size_t begin = 0, end = 0; begin <= line.size(); begin = ++end) {
    while (end < line.size() && line[end] == ' ') ++end;
    // Only a quote at the start of a cell opens it.
    while (end < line.size() && line[end] == '"') end = std::min(line.find('"', end + 1), line.size() - 1) + 1;
    while (end < line.size() && line[end] != separator) ++end;
    auto cell = trimmed(line.substr(begin, end - begin));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
}

std::optional<double> parse_cell(const map::Point& point, std::string_view cell, char separator) {
  if (cell.empty() || point.kind == map::Kind::clock) return std::nullopt;
  if (cell == "0" || cell == "1") {
    const double bit = cell == "1" ? 1 : 0;
    if (point.is_boolean()) return bit;
  }
  double number = 0;
  if (!text::parse_number(cell, number)) {
    const auto word = text::lower_case(cell);
    if (const auto value = word_value(point, word)) return value;
    if (says_unknown(word)) return std::nullopt;
    const auto spelled = spelled_number(point, cell, separator);
    if (!spelled) refuse(point, cell);
    number = *spelled;
  }
  if (!std::isfinite(number) || (point.valid && !point.valid->holds(number))) return std::nullopt;
  if (point.is_boolean() && number != 0 && number != 1) refuse(point, cell);
  return number;
}

}  // namespace cooling::backtest
