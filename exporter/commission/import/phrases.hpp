// Splits a cell into numbers, words and signs, and finds among them the phrases of maps/import/phrases.toml.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cooling::commission::import {

struct Token {
  // Each Chinese character is a word.
  enum class Kind : std::uint8_t { number, word, sign };
  Kind kind = Kind::sign;
  std::string text;  // in lower case
  double number = 0;
  std::size_t begin = 0;  // in the cell
  std::size_t end = 0;
  bool ends_a_name = false;  // a number, as in "DI4"

  bool is_number() const { return kind == Kind::number; }
  bool is_whole_number() const;
  bool is_word() const { return kind == Kind::word; }
};
using Tokens = std::vector<Token>;

// `text` is tidy. "0,1" is a tenth, and "1,000" a thousand.
Tokens tokens_of(std::string_view text);

struct Match {
  std::string_view list;
  std::size_t end = 0;          // the token after it; 0 for no match
  std::vector<double> numbers;  // at its `#`
  std::string_view unit;        // the symbol at its `@unit`
  explicit operator bool() const { return end > 0; }
};

// The longest phrase of the list that begins at that token. The list "unit" holds the units.
Match match(std::string_view list, const Tokens& tokens, std::size_t at);
// The phrases of all lists that begin there, the longest first.
std::vector<Match> matches_at(const Tokens& tokens, std::size_t at);

}  // namespace cooling::commission::import
