#include "exporter/commission/import/prose.hpp"

#include <algorithm>
#include <cctype>

#include "drivers/map/vocabulary.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

const Words& plain_words() {
  static const auto plain = [] {
    Words words;
    for (const auto& [name, term] : map::vocabulary()) add_words(words, term.title.en + " " + term.title.zh);
    for (const auto* list : {"plain", "alarm", "setting", "status", "temperature", "filler"}) {
      for (const auto& word : synonyms().words.at(list)) add_words(words, word);
    }
    for (const auto& word : synonyms().words.at("level")) words.erase(word);
    std::erase_if(words, [](const std::string& word) { return word < "a"; });
    return words;
  }();
  return plain;
}

bool is_known(const Tokens& tokens, std::size_t at) {
  static const auto listed = [] {
    Words words;
    for (const auto& [name, list] : synonyms().words) words.insert(list.begin(), list.end());
    return words;
  }();
  const auto& word = tokens[at].text;
  for (const auto* ending : {"ly", "ing", "ed", "able", "ness", "ity", "ory"}) {
    if (word.size() > 5 && word.ends_with(ending)) return true;
  }
  const auto singular = word.substr(0, word.size() - (word.ends_with('s') ? 1 : 0));
  const auto is_listed = [](const std::string& one) { return plain_words().contains(one) || listed.contains(one); };
  return is_listed(word) || is_listed(singular) || !matches_at(tokens, at).empty();
}

// "NTC", "OperatingState"
bool is_a_name(std::string_view word) {
  const auto capitals = std::ranges::count_if(word.substr(1), [](unsigned char c) { return std::isupper(c) != 0; });
  return capitals > 0 && (word.size() <= 4 || capitals + 1 < std::ssize(word));
}

}  // namespace

void add_words(Words& words, std::string_view text) {
  for (auto& token : tokens_of(text)) words.insert(std::move(token.text));
}

bool is_plain(const Token& word) { return plain_words().contains(word.text); }

bool mentions(std::string_view list, const Tokens& tokens) {
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (match(list, tokens, at)) return true;
  }
  return false;
}

bool is_foreign(std::string_view text, std::size_t strange_words) {
  if (has_chinese(text)) return false;
  const auto tokens = tokens_of(text);
  std::size_t known = 0;
  std::size_t strange = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const auto& token = tokens[at];
    // Many languages share the words of one or two letters.
    if (!token.is_word() || token.text.size() < 3) continue;
    const bool is_numbered = at + 1 < tokens.size() && tokens[at + 1].ends_a_name;
    if (is_numbered || is_a_name(text.substr(token.begin, token.end - token.begin))) continue;
    ++(is_known(tokens, at) ? known : strange);
  }
  return strange >= strange_words && strange > 3 * known;
}

bool is_sentence(std::string_view text) {
  const auto tokens = tokens_of(text);
  const auto words = std::ranges::count_if(tokens, &Token::is_word) / (has_chinese(text) ? 2 : 1);
  const bool ends = text.ends_with('.') || text.ends_with('!') || text.ends_with("。");
  return words >= 12 || (words >= 3 && (ends || mentions("sentence", tokens))) || is_foreign(text, 5);
}

std::string footnote_mark(std::string_view text) {
  if (text.starts_with('*')) return std::string(text.substr(0, text.find_first_not_of("*0123456789")));
  for (const std::string_view sign : {"†", "‡", "※", "¹", "²", "³", "⁴", "①", "②", "③", "④"}) {
    if (text.starts_with(sign)) return std::string(sign);
  }
  if (text.size() < 4) return "";
  const auto tokens = tokens_of(text);
  if (tokens.size() > 2 && is_word("footnote", tokens[0].text) && tokens[1].text.size() == 1 && tokens[1].is_number())
    return std::string(text.substr(0, tokens[1].end));
  if (text[0] == '^') return std::string(text.substr(0, 2));
  const bool bracketed = (text[0] == '(' && text[2] == ')') || (text[0] == '[' && text[2] == ']');
  return bracketed ? std::string(text.substr(0, 3)) : "";
}

std::string aside_of(std::string_view heading) {
  const auto start = std::min(heading.find_first_of("([:,"), heading.find(" - "));
  return start == std::string_view::npos ? "" : tidy(heading.substr(start + 1));
}

}  // namespace cooling::commission::import
