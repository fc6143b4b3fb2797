#include "exporter/commission/import/words.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "drivers/text/encoding.hpp"
#include "drivers/text/toml_fields.hpp"

namespace cooling::commission::import {
namespace {

bool is_han(char32_t c) { return c >= 0x3400 && c <= 0x9FFF; }

Lists bare_synonyms(std::string_view heading) {
  auto lists = shipped_lists("synonyms.toml", heading);
  for (auto& list : lists) std::ranges::transform(list.second, list.second.begin(), bare);
  return lists;
}

}  // namespace

std::string tidy(std::string_view cell) {
  std::string plain;
  for (auto c : text::code_points(cell).value_or(U"")) {
    if (c >= 0xFF01 && c <= 0xFF5E) c -= 0xFEE0;
    if (c == U'−' || c == U'–' || c == U'—') c = '-';
    if (c == U'〜') c = '~';
    if (c == U'【' || c == U'】') c = c == U'【' ? '[' : ']';
    if (c == 0xFEFF || c == 0x200B) continue;
    const bool space = c <= ' ' || (c >= 0x7F && c <= 0xA0) || c == 0x3000 || c == 0x2028 || c == 0x2029;
    if (!space || (!plain.empty() && plain.back() != ' ')) text::append_utf8(plain, space ? U' ' : c);
  }
  if (plain.ends_with(' ')) plain.pop_back();
  return plain;
}

std::string bare(std::string_view text) {
  std::string kept;
  for (const auto c : text::code_points(text).value_or(U"")) {
    if (is_han(c)) text::append_utf8(kept, c);
    if (c < 0x80 && std::isalnum(static_cast<int>(c)) != 0)
      kept += static_cast<char>(std::tolower(static_cast<int>(c)));
  }
  return kept;
}

std::pair<std::string, std::string> split_brackets(std::string_view text) {
  const auto open = text.find_first_of("([");
  if (open == std::string_view::npos) return {std::string(text), ""};
  const auto close = std::min(text.find_first_of(")]", open), text.size());
  return {tidy(std::string(text.substr(0, open)).append(text.substr(std::min(close + 1, text.size())))),
          tidy(text.substr(open + 1, close - open - 1))};
}

std::string shortened(std::string_view text, std::size_t longest) {
  if (text.size() <= longest) return std::string(text);
  while ((static_cast<unsigned char>(text[longest]) & 0xC0U) == 0x80) --longest;
  return std::string(text.substr(0, longest)) + "…";
}

bool has_chinese(std::string_view text) { return std::ranges::any_of(text::code_points(text).value_or(U""), is_han); }

Lists shipped_lists(const std::string& file_name, std::string_view heading) {
  const std::map<std::string_view, std::string_view> files{
#include "import_synonyms.inc"
  };
  text::Problems problems;
  Lists lists;
  if (const auto tree = text::parse_toml(std::string(files.at(file_name)), file_name, problems)) {
    text::Fields file(text::Value(&*tree, problems), file_name);
    for (const auto* other : {"columns", "words", "titles", "phrases", "units"}) file[other];
    for (const auto& list : file.require(heading).entries()) {
      for (const auto& word : list.items()) lists[list.node().key].push_back(word.text().value_or(""));
    }
  }
  if (problems.error_count() > 0) throw std::logic_error(problems.errors().front());
  return lists;
}

const Synonyms& synonyms() {
  static const Synonyms loaded{bare_synonyms("columns"), bare_synonyms("words"), bare_synonyms("titles")};
  return loaded;
}

bool is_word(std::string_view list, std::string_view text) {
  return std::ranges::count(synonyms().words.find(list)->second, bare(text)) > 0;
}

bool has_word(std::string_view list, std::string_view text) {
  if (text.empty()) return false;
  // English words end at whatever is no letter, so that "default" holds no "fault".
  auto spaced = ' ' + text::lower_case(text) + ' ';
  std::ranges::replace_if(
      spaced, [](unsigned char c) { return std::isalpha(c) == 0; }, ' ');
  return std::ranges::any_of(synonyms().words.find(list)->second, [&](const std::string& word) {
    if (static_cast<unsigned char>(word[0]) >= 0x80) return text.find(word) != std::string_view::npos;
    for (auto at = spaced.find(word); at != std::string::npos; at = spaced.find(word, at + 1)) {
      if (spaced[at - 1] == ' ' && spaced[at + word.size()] == ' ') return true;
    }
    return false;
  });
}

}  // namespace cooling::commission::import
