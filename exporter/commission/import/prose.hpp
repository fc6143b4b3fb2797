// What can be told of a text without understanding it: which of its words are plain, and what sort of text it is.
#pragma once

#include <set>

#include "exporter/commission/import/phrases.hpp"

namespace cooling::commission::import {

using Words = std::set<std::string, std::less<>>;
void add_words(Words& words, std::string_view text);

// It names a thing in a machine room, and cannot also tell a level.
bool is_plain(const Token& word);
// Whether a phrase of that list stands anywhere among the tokens.
bool mentions(std::string_view list, const Tokens& tokens);
// At least so many words are strange, and few are English or Chinese. Abbreviations and names do not count.
bool is_foreign(std::string_view text, std::size_t strange_words);
// As against a title or a heading.
bool is_sentence(std::string_view text);
// The "*", "²", "(1)" or "Note 1" that a footnote begins with; otherwise empty.
std::string footnote_mark(std::string_view text);
// What a heading says beyond its name: in brackets, or after a dash, a colon or a comma.
std::string aside_of(std::string_view heading);

}  // namespace cooling::commission::import
