#include "exporter/commission/import/codes.hpp"

#include <algorithm>
#include <set>

#include "drivers/text/problems.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

// A number with the signs that join it to its label, by their places among the tokens.
struct Anchor {
  std::size_t number = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
};
using Anchors = std::vector<Anchor>;

bool is_one_of(const Tokens& tokens, std::size_t at, std::initializer_list<std::string_view> texts) {
  return at < tokens.size() && std::ranges::count(texts, tokens[at].text) > 0;
}

bool ends_label(const Tokens& tokens, std::size_t at) { return is_one_of(tokens, at, {";", ",", "。", "、", "|"}); }

// "除以10为实际温度" gives a scale, and no code.
bool may_be_a_code(const Tokens& tokens, std::size_t at) {
  return tokens[at].is_whole_number() && !tokens[at].ends_a_name &&
         !is_one_of(tokens, at - 1, {"以", "除", "*", "×", "÷", "^"});
}

// "0=off", "0表示关机", "(0) off"
Anchors numbers_before_signs(const Tokens& tokens) {
  Anchors anchors;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (!may_be_a_code(tokens, at)) continue;
    const bool bracketed = is_one_of(tokens, at - 1, {"(", "["}) && is_one_of(tokens, at + 1, {")", "]"});
    const auto end = std::max(match("means", tokens, at + (bracketed ? 2 : 1)).end, bracketed ? at + 2 : 0);
    if (end == 0 || end >= tokens.size() || ends_label(tokens, end)) continue;
    // "0-100" is a range.
    if (tokens[end].is_number() && tokens[end - 1].text == "-") continue;
    anchors.push_back({at, bracketed ? at - 1 : at, end});
    at = end;
  }
  return anchors;
}

// "off=0", "停机:0", "off (0)"
Anchors numbers_after_signs(const Tokens& tokens) {
  Anchors anchors;
  for (std::size_t at = 2; at < tokens.size(); ++at) {
    const bool bracketed = is_one_of(tokens, at - 1, {"("}) && is_one_of(tokens, at + 1, {")"});
    if (!may_be_a_code(tokens, at) || (!bracketed && !is_one_of(tokens, at - 1, {"=", ":", "为"}))) continue;
    if (!anchors.empty() && anchors.back().end >= at - 1) continue;
    anchors.push_back({at, at - 1, at + (bracketed ? 2 : 1)});
  }
  return anchors;
}

// "0 停止, 1 启动". Without signs, only numbers that count up from 0 or 1 are codes, and "1 … 0 …".
Anchors numbers_before_words(const Tokens& tokens) {
  Anchors anchors;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    if (!may_be_a_code(tokens, at) || !tokens[at + 1].is_word()) continue;
    const double last = anchors.empty() ? 0 : tokens[anchors.back().number].number;
    const double number = tokens[at].number;
    const bool follows = anchors.empty() ? number == 0 || number == 1
                                         : number == last + 1 || (anchors.size() == 1 && last == 1 && number == 0);
    if (match("no_label", tokens, at + 1) || match("unit", tokens, at + 1)) return {};
    if (follows) anchors.push_back({at, at, at + 1});
  }
  return anchors;
}

class Cutter {
 public:
  Cutter(std::string_view text, const Tokens& tokens) : text_(text), tokens_(tokens) {}

  LabelList labels_after(const Anchors& anchors) const {
    LabelList list{.rest = between(0, anchors.empty() ? tokens_.size() : anchors[0].begin)};
    for (std::size_t i = 0; i < anchors.size(); ++i) {
      const auto next = i + 1 < anchors.size() ? anchors[i + 1].begin : tokens_.size();
      auto end = anchors[i].end;
      while (end < next && !ends_label(tokens_, end)) ++end;
      add(list, anchors[i], anchors[i].end, end);
      list.rest += ";" + between(end, next);
    }
    return list;
  }

  LabelList labels_before(const Anchors& anchors) const {
    LabelList list;
    std::size_t from = 0;
    for (const auto& anchor : anchors) {
      auto begin = anchor.begin;
      while (begin > from && !ends_label(tokens_, begin - 1) && !is_one_of(tokens_, begin - 1, {":", "("})) --begin;
      if (match("no_label", tokens_, begin).end == anchor.begin) return {};
      list.rest += between(from, begin) + ";";
      add(list, anchor, begin, anchor.begin);
      from = anchor.end;
    }
    list.rest += between(from, tokens_.size());
    return list;
  }

 private:
  std::string between(std::size_t begin, std::size_t end) const {
    if (begin >= end) return "";
    return std::string(text_.substr(tokens_[begin].begin, tokens_[end - 1].end - tokens_[begin].begin));
  }

  void add(LabelList& list, const Anchor& anchor, std::size_t begin, std::size_t end) const {
    // The 3 of "1-3" or "2,3" is not the only number that the label is for.
    const auto at = anchor.number;
    const bool joined = at >= 2 && tokens_[at - 2].is_number() &&
                        is_one_of(tokens_, at - 1, {"-", "~", "/", ",", "、"}) &&
                        tokens_[at - 2].end + tokens_[at - 1].text.size() == tokens_[at].begin &&
                        !is_one_of(tokens_, at - 3, {"=", ":"});
    const bool bounded = is_one_of(tokens_, at - 1, {">", "<", "≥", "≤", "≠", "非", "于", "."});
    while (begin < end && is_one_of(tokens_, begin, {"-", "/", ")", "."})) ++begin;
    const bool bracket_is_open = between(begin, end).find('(') != std::string::npos;
    while (begin < end && (is_one_of(tokens_, end - 1, {"-", "/", ".", "*", "("}) ||
                           (!bracket_is_open && tokens_[end - 1].text == ")")))
      --end;
    list.unsure = list.unsure || joined || bounded || begin == end;
    if (begin < end) list.labelled.emplace_back(static_cast<std::int64_t>(tokens_[at].number), between(begin, end));
  }

  std::string_view text_;
  const Tokens& tokens_;
};

// "00, 01, 10, 11" may be binary.
bool looks_binary(const Labelled& codes) {
  const auto is_binary = [](const auto& code) {
    return std::to_string(code.first).find_first_not_of("01") == std::string::npos;
  };
  return std::ranges::all_of(codes, is_binary) &&
         std::ranges::any_of(codes, [](const auto& code) { return code.first > 1; });
}

// Keeps the first label of each number, and gives whether there was another.
bool drop_repeats(Labelled& labelled) {
  std::set<std::int64_t> seen;
  return std::erase_if(labelled, [&](const auto& one) { return !seen.insert(one.first).second; }) > 0;
}

// "no leak", "未运行"
bool is_negated(std::string_view label) {
  const auto tokens = tokens_of(label);
  return tokens.size() > 1 && is_word("not", tokens[0].text);
}

}  // namespace

LabelList find_codes(std::string_view text, bool in_title) {
  LabelList best{.rest = std::string(text)};
  if (in_title && text.find_first_of("=:") == std::string_view::npos) return best;
  const auto tokens = tokens_of(text);
  const Cutter cutter(text, tokens);
  std::vector readings{cutter.labels_after(numbers_before_signs(tokens)),
                       cutter.labels_before(numbers_after_signs(tokens))};
  if (!in_title) readings.push_back(cutter.labels_after(numbers_before_words(tokens)));
  for (auto& reading : readings) {
    if (reading.labelled.size() <= best.labelled.size()) continue;
    // One number alone is a code only if its label is a known one.
    const auto& label = reading.labelled[0].second;
    const bool known = means_raised(label).has_value() || means_on(label).has_value() || has_word("no_reading", label);
    if (reading.labelled.size() > 1 || known) best = std::move(reading);
  }
  const auto hides_a_code = [](const auto& code) { return code.second.find_first_of("=:") != std::string::npos; };
  best.unsure = drop_repeats(best.labelled) || best.unsure || looks_binary(best.labelled) ||
                std::ranges::any_of(best.labelled, hides_a_code);
  return best;
}

LabelList find_bits(std::string_view text) {
  if (text::lower_case(text).find("bit") == std::string::npos) return {.rest = std::string(text)};
  const auto tokens = tokens_of(text);
  Anchors anchors;
  bool has_signs = false;
  for (std::size_t at = 1; at + 1 < tokens.size(); ++at) {
    if (tokens[at - 1].text != "bit" || !tokens[at].is_whole_number() || tokens[at].number < 0) continue;
    // "bit4-7" and "bit4~bit7" are fields, which stay in the label before them or in the rest.
    const auto to = match("to", tokens, at + 1).end;
    if (to > 0 && to < tokens.size() && (tokens[to].is_number() || tokens[to].text == "bit")) {
      at = to + 1;
      continue;
    }
    const auto end = std::max(match("means", tokens, at + 1).end, at + 1);
    has_signs = has_signs || end > at + 1;
    anchors.push_back({at, at - 1, end});
    at = end;
  }
  if (anchors.size() == 1 && !has_signs) anchors.clear();
  auto list = Cutter(text, tokens).labels_after(anchors);
  list.unsure = drop_repeats(list.labelled) || list.unsure;
  return list;
}

std::optional<bool> means_raised(std::string_view label) {
  if (is_word("normal", label) || is_word("clear", label)) return false;
  if (is_word("raised", label)) return true;
  const bool alarm = has_word("alarm", label);
  // "alarm cleared" and "no flow fault" are not what their words add up to.
  if (alarm == has_word("normal", label) && !(alarm && is_negated(label))) return std::nullopt;
  const bool is_short = has_chinese(label) ? label.size() <= 12 : tokens_of(label).size() <= 2;
  if (is_negated(label) && !is_short) return std::nullopt;
  return alarm != is_negated(label);
}

std::optional<bool> means_on(std::string_view label) {
  if (is_word("on", label) || is_word("off", label)) return is_word("on", label);
  if (is_word("idle", label)) return false;
  const auto tokens = tokens_of(label);
  if (is_negated(label)) return is_word("on", label.substr(tokens[1].begin)) ? std::optional(false) : std::nullopt;
  return has_word("stopped", label) && !has_word("on", label) ? std::optional(false) : std::nullopt;
}

}  // namespace cooling::commission::import
