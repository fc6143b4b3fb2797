#include "exporter/memory/csv.hpp"

#include <algorithm>
#include <utility>

#include "drivers/map/codec.hpp"

namespace cooling::memory {

void Csv::separate() {
  if (std::exchange(in_row_, true)) text_ += ',';
}

Csv& Csv::text(std::string_view cell) {
  separate();
  // Some locales split at a semicolon or a tab, which would put a formula at the start of a cell.
  const bool is_quoted = cell.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  const auto visible = cell.substr(std::min(cell.find_first_not_of(" \t\r\n"), cell.size()));
  const bool is_formula = std::ranges::any_of(std::array{"=", "+", "-", "@", "＝", "＋", "－", "＠"},
                                              [&](const char* sign) { return visible.starts_with(sign); });
  if (is_quoted) text_ += '"';
  if (is_formula) text_ += '\'';
  for (const char c : cell) text_.append(c == '"' ? 2 : 1, c);
  if (is_quoted) text_ += '"';
  return *this;
}

Csv& Csv::number(std::optional<double> cell) {
  separate();
  if (cell) map::append_number(text_, *cell);
  return *this;
}

void Csv::end_row() {
  text_ += "\r\n";
  in_row_ = false;
}

void Csv::row(std::initializer_list<std::string_view> cells) {
  for (const auto cell : cells) text(cell);
  end_row();
}

std::string Csv::finish() && {
  if (std::ranges::any_of(text_, [](char c) { return static_cast<unsigned char>(c) >= 0x80; }))
    text_.insert(0, "\xEF\xBB\xBF");
  return std::move(text_);
}

}  // namespace cooling::memory
