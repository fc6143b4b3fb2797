#include "exporter/commission/import/phrases.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <sstream>
#include <unordered_map>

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
  return last.is_word() ? last.end < at || has_chinese(last.text)
                        : !last.is_number() && is_at(last.text, 0, "([,;~:=-.");
}

struct Phrase {
  std::string list;
  std::vector<std::string> parts;  // tokens, "#" and "@list"
  std::string unit;
};

Phrase phrase_of(const std::string& list, const std::string& text, const std::string& unit) {
  Phrase phrase{list, {}, unit};
  std::istringstream pieces(text);
  for (std::string piece; pieces >> piece;) {
    if (piece[0] == '@') phrase.parts.push_back(piece);
    for (const auto& token : piece[0] == '@' ? Tokens{} : tokens_of(piece)) phrase.parts.push_back(token.text);
  }
  return phrase;
}

// The phrases that can begin with each token, or with "#".
class Index {
 public:
  Index() {
    for (const auto& [list, texts] : shipped_lists("phrases.toml", "phrases")) {
      for (const auto& text : texts) phrases_.emplace(list, phrase_of(list, text, ""));
    }
    for (const auto& [symbol, texts] : shipped_lists("phrases.toml", "units")) {
      for (const auto& text : texts) phrases_.emplace("unit", phrase_of("unit", text, symbol));
    }
    for (const auto& [list, phrase] : phrases_) add(phrase, phrase.parts.at(0));
  }

  template <class Visit>
  void visit(const Token& first, Visit visit_phrase) const {
    for (const std::string_view key : {first.text == "#" ? "" : first.text.c_str(), first.is_number() ? "#" : ""}) {
      const auto found = by_first_.find(key);
      if (found != by_first_.end()) std::ranges::for_each(found->second, visit_phrase);
    }
  }

 private:
  void add(const Phrase& phrase, const std::string& first) {
    if (first[0] == '@') {
      const auto [begin, end] = phrases_.equal_range(first.substr(1));
      std::for_each(begin, end, [&](const auto& inner) { add(phrase, inner.second.parts.at(0)); });
    } else if (auto& known = by_first_[first]; known.empty() || known.back() != &phrase) {
      known.push_back(&phrase);
    }
  }

  std::multimap<std::string, Phrase> phrases_;
  std::unordered_map<std::string_view, std::vector<const Phrase*>> by_first_;
};

const Index& phrase_index() {
  static const Index index;
  return index;
}

Match match_phrase(const Phrase& phrase, const Tokens& tokens, std::size_t at) {
  Match whole{.list = phrase.list, .unit = phrase.unit};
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
  phrase_index().visit(tokens[at], [&](const Phrase* phrase) {
    if (phrase->list != list) return;
    if (auto one = match_phrase(*phrase, tokens, at); one.end > longest.end) longest = std::move(one);
  });
  return longest;
}

std::vector<Match> matches_at(const Tokens& tokens, std::size_t at) {
  std::vector<Match> found;
  phrase_index().visit(tokens[at], [&](const Phrase* phrase) {
    // Most phrases that begin with a number need more than the number.
    if (at + phrase->parts.size() > tokens.size()) return;
    if (auto one = match_phrase(*phrase, tokens, at)) found.push_back(std::move(one));
  });
  std::ranges::stable_sort(found, std::greater{}, &Match::end);
  return found;
}

}  // namespace cooling::commission::import
