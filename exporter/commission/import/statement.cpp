#include "exporter/commission/import/statement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <set>

namespace cooling::commission::import {
namespace {

using modbus::Table;
using Sense = Scale::Sense;

constexpr std::size_t most_left_over = 200;

constexpr unsigned in(Role role) { return 1U << static_cast<unsigned>(role); }
constexpr unsigned in_prose = in(Role::title) | in(Role::remark);
constexpr unsigned with_scales = in_prose | in(Role::unit) | in(Role::type) | in(Role::scale);
constexpr unsigned with_types = ~in(Role::title);
constexpr unsigned among_types = in(Role::type) | in(Role::function);
constexpr unsigned with_ranges = in(Role::remark) | in(Role::unit);

// What a phrase of a list says. `take` is false, and changes nothing, if its number makes no sense there.
struct Rule {
  std::string_view list;
  unsigned roles;
  std::function<bool(Statement&, const Match&, Role)> take;
};

bool is_power_of_ten(double number) {
  return number > 0 && std::abs(std::log10(number) - std::round(std::log10(number))) < 1e-9;
}

// In prose, "1/2" and "x2" are seldom scales. They are left over, like any other figure.
Rule scale(std::string_view list, Sense sense, double fixed = 0) {
  return {list, with_scales, [=](Statement& said, const Match& found, Role role) {
            const double number = found.numbers.empty() ? fixed : found.numbers[0];
            const bool prose = (in(role)&in_prose) != 0;
            if (number <= 0 || (prose && (!is_power_of_ten(number) || number == 1))) return false;
            // "5 s" in a remark is some amount, where "0.1 s" is a step.
            if (list == "amount" && (in(role) & (in(Role::unit) | in(Role::scale))) == 0 && number >= 1) return false;
            // Nobody writes "×0.1" for what the unit has done to the value.
            said.scales.push_back({number, sense == Sense::open && number < 1 ? Sense::multiplies : sense});
            if (!found.unit.empty()) said.unit = found.unit;
            return true;
          }};
}

// The phrase's number, times `bits_each`, is the width.
Rule type(std::string_view list, unsigned roles, const DataType& stated, unsigned bits_each = 1) {
  return {list, roles, [=](Statement& said, const Match& found, Role /*role*/) {
            auto more = stated;
            if (!found.numbers.empty() && bits_each > 0) {
              const double width = found.numbers[0] * bits_each;
              const bool is_bit = width == 1 && stated == DataType{};
              if (width != 8 && width != 16 && width != 32 && width != 64 && !is_bit) return false;
              more.width = static_cast<unsigned>(width);
            }
            said.type.add(more);
            return true;
          }};
}

Rule table(std::string_view list, unsigned roles, Table which) {
  return {list, roles, [=](Statement& said, const Match& /*found*/, Role /*role*/) {
            said.tables.push_back(which);
            return true;
          }};
}

Rule active(std::string_view list, std::int64_t value) {
  return {list, with_scales, [=](Statement& said, const Match& /*found*/, Role /*role*/) {
            if (said.active.value_or(value) != value) return false;
            said.active = value;
            return true;
          }};
}

// Functions that write say nothing of the table that is read.
bool take_function(Statement& said, double code) {
  constexpr std::array by_function{Table::coil, Table::discrete, Table::holding, Table::input};
  for (std::size_t i = 0; i < by_function.size(); ++i) {
    if (code != static_cast<double>(i + 1)) continue;
    said.tables.push_back(by_function.at(i));
    return true;
  }
  return code == 5 || code == 6 || code == 10 || code == 15 || code == 16;
}

bool take_range(Statement& said, const Match& found, Role /*role*/) {
  if (found.numbers.front() > found.numbers.back()) return false;
  said.ranges.push_back({found.numbers.front(), found.numbers.back()});
  if (said.unit.empty()) said.unit = found.unit;
  return true;
}

bool take_decimals(Statement& said, const Match& found, Role /*role*/) {
  const double places = found.numbers[0];
  if (places < 0 || places > 6 || places != std::floor(places)) return false;
  said.scales.push_back({std::pow(10, places), Sense::divides});
  return true;
}

bool take_unit(Statement& said, const Match& found, Role /*role*/) {
  if (!said.unit.empty() && said.unit != found.unit) return false;
  said.unit = found.unit;
  return true;
}

std::vector<Rule> type_rules() {
  return {type("signed", with_types, {.is_signed = true}),
          type("unsigned", with_types, {.is_signed = false}),
          type("signed_bits", with_types, {.usually_signed = true, .is_float = false}),
          type("unsigned_bits", with_types, {.is_signed = false, .is_float = false}),
          type("float_bits", with_types, {.is_float = true}),
          type("float", with_types, {.is_float = true}),
          type("bcd", with_types, {.is_bcd = true}),
          type("bits_wide", with_types, {}),
          type("bytes_wide", with_types, {}, 8),
          type("words_wide", with_types, {}, 16),
          type("abcd", with_types, {.order = "abcd"}),
          type("cdab", with_types, {.order = "cdab"}),
          type("badc", with_types, {.order = "badc"}),
          type("dcba", with_types, {.order = "dcba"}),
          type("one_bit", among_types, {.width = 1}),
          type("byte", among_types, {.width = 8}),
          type("short", among_types, {.width = 16, .usually_signed = true}),
          type("word", among_types, {.width = 16, .usually_signed = false}),
          type("two_bytes", among_types, {.width = 16}),
          type("long", among_types, {.width = 32}),
          type("dint", among_types, {.width = 32, .usually_signed = true}),
          type("dword", among_types, {.width = 32, .usually_signed = false}),
          type("single", among_types, {.is_float = true}),
          type("double", among_types, {.width = 64, .is_float = true}),
          type("whole", among_types, {.is_float = false}),
          type("uint", among_types, {.is_signed = false, .is_float = false}),
          type("text", among_types, {.is_text = true}),
          type("high_first", among_types, {.order = "abcd"}),
          type("swapped", among_types, {.order = "cdab", .order_unsure = true}),
          type("low_first", with_types, {.order = "dcba", .order_unsure = true}),
          type("sort", among_types, {})};
}

const std::vector<Rule>& rules() {
  static const auto all = [] {
    std::vector<Rule> list{
        scale("divides", Sense::divides),
        scale("multiplies", Sense::multiplies),
        scale("open", Sense::open),
        scale("tenths", Sense::divides, 10),
        scale("hundredths", Sense::divides, 100),
        scale("step", Sense::multiplies),
        scale("amount", Sense::multiplies),
        {"decimals", with_scales, take_decimals},
        {"range", with_ranges, take_range},
        {"default", with_ranges, take_range},
        {"unit", with_ranges | in(Role::scale), take_unit},
        table("holding", with_types, Table::holding),
        table("input", with_types, Table::input),
        table("discrete", with_types, Table::discrete),
        table("coil", with_types, Table::coil),
        table("short_holding", among_types, Table::holding),
        table("short_input", among_types, Table::input),
        table("short_discrete", among_types, Table::discrete),
        table("short_coil", among_types, Table::coil),
        {"function", with_types,
         [](Statement& said, const Match& found, Role) { return take_function(said, found.numbers[0]); }},
        active("active_high", 1),
        active("active_low", 0),
        type("harmless", in_prose | among_types, {})};
    std::ranges::copy(type_rules(), std::back_inserter(list));
    return list;
  }();
  return all;
}

// The longest phrase that makes sense wins, with all others of its length: "floatbe" is a type and an order. Gives the
// token after it, or 0.
std::size_t take_phrase(Statement& said, const std::vector<Match>& found, const Token& first, std::size_t at,
                        Role role) {
  std::size_t end = 0;
  std::set<std::string_view> taken;
  for (const auto& one : found) {
    const auto rule = std::ranges::find(rules(), one.list, &Rule::list);
    if (one.end < end || rule == rules().end() || (rule->roles & in(role)) == 0 || taken.contains(one.list)) continue;
    // In a sentence, "a" is no unit.
    const bool lone_letter = role == Role::remark && one.end == at + 1 && first.is_word() && first.text.size() == 1;
    if ((lone_letter && one.list == "unit") || !rule->take(said, one, role)) continue;
    taken.insert(one.list);
    end = one.end;
  }
  return end;
}

// A number by itself is what its column says.
bool take_number(Statement& said, const Token& token, Role role) {
  if (role == Role::function) return take_function(said, token.number);
  if (role == Role::scale) said.scales.push_back({token.number});
  if (role != Role::type) return role == Role::scale;
  if (token.number != 16 && token.number != 32 && token.number != 64) return false;
  said.type.add({.width = static_cast<unsigned>(token.number)});
  return true;
}

void note_cues(Statement& said, const std::vector<Match>& found, const Token& first) {
  constexpr std::array<std::string_view, 6> lists{"scale_cue",   "type_cue",    "polarity_cue",
                                                  "address_cue", "number_hint", "polarity_hint"};
  for (std::size_t i = 0; i < lists.size(); ++i) {
    if (std::ranges::count(found, lists.at(i), &Match::list) > 0)
      said.cues.emplace_back(static_cast<Cue>(i), first.text);
  }
}

// Among scales and units, a dash or a slash is arithmetic.
bool is_punctuation(const Token& token, Role role) {
  if (token.kind != Token::Kind::sign) return false;
  const std::string_view signs =
      role == Role::scale || role == Role::unit ? "()[],;" : "()[],;:.-/'\"&?#、。“”‘’【】·…☆★※";
  return signs.find(token.text) != std::string_view::npos;
}

// As Python's struct module spells them, where the letter's case matters.
std::string spelled_out(const std::string& text) {
  constexpr std::array types{"int16",  "uint16", "int32",  "uint32",  "int32",
                             "uint32", "int64",  "uint64", "float32", "float64"};
  const auto letter =
      text.size() == 2 && text[0] == '>' ? std::string_view("hHiIlLqQfd").find(text[1]) : std::string::npos;
  return letter == std::string::npos ? text : std::string(types.at(letter)) + " abcd";
}

template <class Fact>
bool merge(std::optional<Fact>& fact, const std::optional<Fact>& more) {
  if (!fact) fact = more;
  return !more || fact == more;
}

}  // namespace

void DataType::add(const DataType& more) {
  merge(usually_signed, more.usually_signed);
  if (order.empty()) order = more.order;
  const std::array agreements{merge(width, more.width), merge(is_signed, more.is_signed),
                              merge(is_float, more.is_float), more.order.empty() || more.order == order,
                              !more.contradicts_itself};
  contradicts_itself = contradicts_itself || std::ranges::count(agreements, false) > 0;
  is_bcd = is_bcd || more.is_bcd;
  is_text = is_text || more.is_text;
  order_unsure = order_unsure || more.order_unsure;
}

bool Statement::has(Cue cue) const { return std::ranges::count(cues, cue, &std::pair<Cue, std::string>::first) > 0; }

Statement read_statement(std::string text, Role role) {
  Statement said{.text = std::move(text)};
  auto rest = role == Role::type ? spelled_out(said.text) : said.text;
  if (role != Role::scale && role != Role::function) {
    auto list = find_codes(rest, role == Role::title);
    said.codes = std::move(list.labelled);
    said.unsure = list.unsure;
    rest = std::move(list.rest);
  }
  // "03,04" is two functions, and no fraction.
  if (role == Role::function) std::ranges::replace(rest, ',', ';');
  const auto tokens = tokens_of(rest);
  for (std::size_t at = 0; at < tokens.size();) {
    const auto& token = tokens[at];
    const auto found = matches_at(tokens, at);
    if (const auto end = take_phrase(said, found, token, at, role)) {
      at = end;
      continue;
    }
    if (!is_punctuation(token, role) && !(token.is_number() && take_number(said, token, role)))
      said.rest.push_back(token);
    note_cues(said, found, token);
    ++at;
  }
  if (said.rest.size() > most_left_over) {
    said.rest.resize(most_left_over);
    said.rest.shrink_to_fit();
    said.unsure = true;
  }
  return said;
}

}  // namespace cooling::commission::import
