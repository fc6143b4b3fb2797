// Writes the drafts as a person would write the map: a line a point, in the table's order, without default keys.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cctype>
#include <cmath>
#include <numeric>
#include <set>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using map::Kind;

// `text` is tidy, so it holds no control character.
std::string toml_string(std::string_view text, std::size_t longest = 400) {
  std::string string = "\"";
  for (const char c : shortened(text, longest)) string += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
  return string + '"';
}

std::string title_keys(const map::Text& title) {
  std::vector<std::string> keys;
  if (!title.en.empty()) keys.push_back("en = " + toml_string(title.en));
  if (!title.zh.empty()) keys.push_back("zh = " + toml_string(title.zh));
  return fmt::format("{}", fmt::join(keys, ", "));
}

std::string title_keys(const std::string& title) {
  return title_keys(has_chinese(title) ? map::Text{"", title} : map::Text{title, ""});
}

std::string code_list(const std::vector<std::int64_t>& codes) {
  return codes.size() == 1 ? std::to_string(codes[0]) : fmt::format("[{}]", fmt::join(codes, ", "));
}

// A map scales by whole numbers. The loader refuses what this cannot fit into its limits.
std::string scale_keys(double factor, double offset) {
  const auto is_whole = [](double number) { return std::abs(number - std::round(number)) < 1e-9 * number; };
  double divide = is_whole(1 / factor) ? std::round(1 / factor) : 1;
  while (!is_whole(factor * divide) && divide < 1e10) divide *= 10;
  const auto over = std::llround(std::min(factor * divide, 1e10));
  const auto under = std::llround(std::min(divide, 1e10));
  const auto common = std::gcd(over, under);
  std::string keys;
  if (over != common) keys += fmt::format(", multiply = {}", over / common);
  if (under != common) keys += fmt::format(", divide = {}", under / common);
  return offset == 0 ? keys : keys + fmt::format(", offset = {:.12g}", offset / factor);
}

std::string place_keys(const Draft& draft, int numbering) {
  const auto& address = draft.address;
  auto keys = fmt::format(fmt::runtime(address.hexadecimal ? "register = 0x{:04X}" : "register = {}"), address.number);
  if (numbering <= 1 && draft.table != modbus::Table::holding)
    keys += fmt::format(", table = \"{}\"", name(draft.table));
  if (!address.bits) return keys;
  const auto [first, last] = *address.bits;
  return keys + (first == last ? fmt::format(", bit = {}", first) : fmt::format(", bits = [{}, {}]", first, last));
}

std::string assumed_text(const Draft& draft) {
  std::vector<std::string> sentences;
  for (const auto& mark : draft.marks) {
    sentences.push_back(mark.text);
    sentences.back()[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(mark.text[0])));
    if (mark.flag == "--scale") sentences.emplace_back("--scale divide or --scale multiply settles its column.");
  }
  return fmt::format("{}", fmt::join(sentences, " "));
}

std::string point_line(const Draft& draft, int numbering) {
  const auto& entry = *draft.entry;
  const bool is_number = draft.is_number();
  auto keys = place_keys(draft, numbering) + fmt::format(", kind = \"{}\"", name(draft.kind));
  if (draft.kind == Kind::alarm) keys += fmt::format(", severity = \"{}\"", name(draft.severity));
  if (map::without_instance(draft.name) == "general_alarm") keys += ", summary = true";
  if (!draft.type.empty() && draft.type != (is_number && !draft.bcd ? "int16" : "uint16"))
    keys += fmt::format(", type = \"{}\"", draft.type);
  if (!draft.word_order.empty() && draft.word_order != "abcd")
    keys += fmt::format(", word_order = \"{}\"", draft.word_order);
  if (draft.bcd) keys += ", encoding = \"bcd\"";
  if (is_number && !draft.unit.empty()) keys += ", unit = " + toml_string(draft.unit, 36);
  if (is_number) keys += scale_keys(draft.factor.value_or(1), draft.offset);
  if (draft.valid) keys += fmt::format(", valid = [{}, {}]", draft.valid->min, draft.valid->max);
  if (!draft.invalid.empty()) keys += ", invalid = " + code_list(draft.invalid);
  if (!draft.polarity.on.empty()) keys += ", on = " + code_list(draft.polarity.on);
  if (!draft.polarity.off.empty()) keys += ", off = " + code_list(draft.polarity.off);
  keys += ", " + title_keys(draft.title);
  if (!draft.marks.empty()) keys += ", assumed = " + toml_string(assumed_text(draft), 1800);
  if (entry["remark"].size() > 6 && draft.codes.empty() && draft.group.empty())
    keys += ", note = " + toml_string(entry["remark"], 200);
  return fmt::format("{} = {{ {} }}{}", draft.name, keys, draft.listed_as_writable() ? "  # R/W in the table" : "");
}

}  // namespace

std::string map_text(std::vector<Draft>& drafts, int numbering, const Options& options,
                     const std::vector<std::string>& unused_columns, std::vector<Draft*>& lines) {
  std::string text;
  lines.clear();
  const auto add = [&](const std::string& more, Draft* draft = nullptr) {
    text += more + '\n';
    lines.resize(lines.size() + 1 + static_cast<std::size_t>(std::ranges::count(more, '\n')), draft);
  };
  add("# Imported from a point list. Settle each `assumed` beside the unit's panel, with `cooling_exporter read "
      "--verify`.");
  if (!unused_columns.empty())
    add(shortened(fmt::format("# Columns that were not used: {}", fmt::join(unused_columns, ", ")), 4000));
  add(fmt::format(
      "format = 1\ntitle = {{ {} }}\ndocument = {}\nequipment = \"{}\"\n\n[dialect]\nnumbering = {}{}\n\n[points]",
      title_keys(tidy(options.title).empty() ? "Imported unit" : tidy(options.title)),
      toml_string(tidy(options.document).empty() ? "A point list" : tidy(options.document)), options.equipment,
      numbering, options.byte_addressed ? "\nbyte_addressed = true" : ""));
  std::string_view section;
  for (auto& draft : drafts) {
    if (!draft.declined.empty()) continue;
    if (draft.entry->section != section)
      add(fmt::format("{}# {}", text.ends_with("[points]\n") ? "" : "\n", draft.entry->section));
    section = draft.entry->section;
    add(point_line(draft, numbering), &draft);
  }
  for (auto& draft : drafts) {
    if (!draft.declined.empty() || draft.kind != Kind::state) continue;
    add(fmt::format("\n[states.{}]", draft.name), &draft);
    std::set<std::string> names;
    for (const auto& [code, label] : draft.codes) {
      auto name = state_name(code, label);
      if (!names.insert(name).second) name += fmt::format("_code{}", code);
      add(fmt::format("{} = {{ code = {}, {} }}", name, code, title_keys(label)), &draft);
    }
  }
  return text;
}

}  // namespace cooling::commission::import
