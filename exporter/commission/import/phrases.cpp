#include "exporter/commission/import/phrases.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <sstream>
#include <stdexcept>

#include "drivers/text/problems.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

constexpr std::string_view figures = "0123456789";

std::size_t run_end(std::string_view text, std::size_t at, std::string_view characters) {
  return std::min(text.find_first_not_of(characters, at), text.size());
}

bool is_at(std::string_view text, std::size_t at, std::string_view characters) {
  return at < text.size() && characters.find(text[at]) != std::string_view::npos;
}

// "0x1f" or "7fffh"; but "24h" is a day.
bool read_hexadecimal(std::string_view text, Token& token) {
  const bool prefixed = text.substr(token.begin).starts_with("0x");
  const auto first = token.begin + (prefixed ? 2 : 0);
  const auto end = run_end(text, first, "0123456789abcdef");
  const bool suffixed = is_at(text, end, "h") && !is_at(text, end + 1, "orz") && end - first >= 2 &&
                        (text[first] == '0' || run_end(text, first, figures) < end);
  std::uint64_t number = 0;
  if ((!prefixed && !suffixed) || !text::parse_number(text.substr(first, end - first), number, 16)) return false;
  token.number = static_cast<double>(number);
  token.end = end + (suffixed ? 1 : 0);
  return true;
}

// In "[0,100]" and "0=9600,1=19200" the comma only separates.
void read_decimal(std::string_view text, Token& token, bool in_brackets) {
  auto end = run_end(text, token.begin + 1, figures);
  std::string number(text.substr(token.begin, end - token.begin));
  const bool may_group = number.size() <= 3 && number[0] != '0' && !number.starts_with("-0");
  while (may_group && !in_brackets && is_at(text, end, ",") && run_end(text, end + 1, figures) == end + 4) {
    number += text.substr(end + 1, 3);
    end += 4;
  }
  if (is_at(text, end, in_brackets ? "." : ".,") && is_at(text, end + 1, figures)) {
    const auto after = run_end(text, end + 1, figures);
    if (text[end] == '.' || !is_at(text, after, "=:")) {
      number.append(".").append(text.substr(end + 1, after - end - 1));
      end = after;
    }
  }
  if (is_at(text, end, "e") && is_at(text, end + 1, "+-") && is_at(text, end + 2, figures)) {
    const auto after = run_end(text, end + 2, figures);
    number += text.substr(end, after - end);
    end = after;
  }
  token.end = end;
  if (!text::parse_number(number, token.number)) token.number = 1e300;
}

// By its first byte. Letters with accents, Greek and Cyrillic have two bytes, and × and ÷ lie among them.
std::size_t length_of_letter(std::string_view text) {
  const auto lead = text.empty() ? 0 : static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return std::isalpha(lead) != 0 ? 1 : 0;
  return lead >= 0xC3 && lead < 0xE0 && lead != 0xCB && !text.starts_with("×") && !text.starts_with("÷") ? 2 : 0;
}

void read_word_or_sign(std::string_view text, Token& token) {
  token.end = token.begin;
  while (const auto length = length_of_letter(text.substr(token.end)))
    token.end = std::min(token.end + length, text.size());
  const auto lead = static_cast<unsigned char>(text[token.begin]);
  token.kind = token.end > token.begin || (lead >= 0xE4 && lead <= 0xED) ? Token::Kind::word : Token::Kind::sign;
  if (token.end > token.begin) return;
  token.end = std::min(token.begin + (lead < 0xC0 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4), text.size());
}

// In "0-100" and "PT-100" it is a dash.
bool is_minus(std::string_view text, std::size_t at, const Tokens& before) {
  if (text[at] != '-' || !is_at(text, at + 1, figures)) return false;
  if (before.empty()) return true;
  const auto& last = before.back();
  return last.is_word() ? last.end < at || has_chinese(last.text) : !last.is_number() && is_at(last.text, 0, "([,;~:=-.");
}

struct Phrase {
  std::vector<std::string> parts;  // tokens, "#" and "@list"
  std::string unit;
};
// By their first part; under "@" those that begin with another list.
using Phrases = std::map<std::string, std::vector<Phrase>, std::less<>>;

void add_phrase(Phrases& list, const std::string& text, const std::string& unit) {
  Phrase phrase{.unit = unit};
  std::istringstream pieces(text);
  for (std::string piece; pieces >> piece;) {
    if (piece[0] == '@') phrase.parts.push_back(piece);
    for (const auto& token : piece[0] == '@' ? Tokens{} : tokens_of(piece)) phrase.parts.push_back(token.text);
  }
  list[phrase.parts.at(0)[0] == '@' ? "@" : phrase.parts[0]].push_back(phrase);
}

const Phrases& phrases(std::string_view list) {
  static const auto lists = [] {
    std::map<std::string, Phrases, std::less<>> loaded;
    for (const auto& [name, texts] : shipped_lists("phrases.toml", "phrases")) {
      for (const auto& text : texts) add_phrase(loaded[name], text, "");
    }
    for (const auto& [symbol, texts] : shipped_lists("phrases.toml", "units")) {
      for (const auto& text : texts) add_phrase(loaded["unit"], text, symbol);
    }
    return loaded;
  }();
  const auto found = lists.find(list);
  if (found == lists.end()) throw std::logic_error("there are no phrases called " + std::string(list));
  return found->second;
}

Match match_phrase(const Phrase& phrase, const Tokens& tokens, std::size_t at) {
  Match whole{.unit = phrase.unit};
  for (const std::string_view part : phrase.parts) {
    if (at >= tokens.size()) return {};
    if (part[0] == '@') {
      const auto inner = match(part.substr(1), tokens, at);
      if (!inner) return {};
      whole.numbers.insert(whole.numbers.end(), inner.numbers.begin(), inner.numbers.end());
      if (!inner.unit.empty()) whole.unit = inner.unit;
      at = inner.end;
      continue;
    }
    if (part == "#" ? !tokens[at].is_number() : tokens[at].text != part) return {};
    if (part == "#") whole.numbers.push_back(tokens[at].number);
    ++at;
  }
  whole.end = at;
  return whole;
}

}  // namespace

bool Token::is_whole_number() const { return is_number() && number == std::floor(number) && std::abs(number) < 1e15; }

Tokens tokens_of(std::string_view text) {
  const auto lower = text::lower_case(text);
  Tokens tokens;
  bool in_brackets = false;
  for (std::size_t at = 0; (at = run_end(lower, at, " _")) < lower.size(); at = tokens.back().end) {
    Token token{.kind = Token::Kind::number, .begin = at};
    if (!is_at(lower, at, figures) && !is_minus(lower, at, tokens)) {
      read_word_or_sign(lower, token);
    } else if (!read_hexadecimal(lower, token)) {
      read_decimal(lower, token, in_brackets);
    }
    token.text = lower.substr(at, token.end - at);
    token.ends_a_name = token.is_number() && at > 0 && std::isalpha(static_cast<unsigned char>(lower[at - 1])) != 0;
    if (token.text == "[" || token.text == "]") in_brackets = token.text == "[";
    tokens.push_back(std::move(token));
  }
  return tokens;
}

Match match(std::string_view list, const Tokens& tokens, std::size_t at) {
  Match longest;
  if (at >= tokens.size()) return longest;
  const auto& by_first = phrases(list);
  for (const auto first : {std::string_view(tokens[at].text), std::string_view(tokens[at].is_number() ? "#" : ""),
                           std::string_view("@")}) {
    const auto found = by_first.find(first);
    if (found == by_first.end()) continue;
    for (const auto& phrase : found->second) {
      if (auto one = match_phrase(phrase, tokens, at); one.end > longest.end) longest = std::move(one);
    }
  }
  return longest;
}

}  // namespace cooling::commission::import
