// The words of a vendor's table, in either language, from maps/import/synonyms.toml.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace cooling::commission::import {

// Trimmed, on one line, and with full-width forms as ASCII.
std::string tidy(std::string_view cell);
// Only the letters, digits and Chinese characters, in lower case: what two spellings of a word share.
std::string bare(std::string_view text);
// "温度" and "℃" for "温度(℃)".
std::pair<std::string, std::string> split_brackets(std::string_view text);
// Cut between two characters, to about so many bytes.
std::string shortened(std::string_view text, std::size_t longest);
bool has_chinese(std::string_view text);

using Lists = std::map<std::string, std::vector<std::string>, std::less<>>;
// The lists under one heading of a file in maps/import, by their keys.
Lists shipped_lists(const std::string& file_name, std::string_view heading);

// Each word is `bare`.
struct Synonyms {
  Lists columns;
  Lists words;
  Lists titles;
};
const Synonyms& synonyms();

// Whether the text is, or holds, a word of that list under [words].
bool is_word(std::string_view list, std::string_view text);
bool has_word(std::string_view list, std::string_view text);

}  // namespace cooling::commission::import
