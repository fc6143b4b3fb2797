// A point's unit and codes, and whether a number's unit, scale and range make sense together.
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using map::Quantity;

Quantity quantity_of(std::string_view unit) { return map::find_unit(unit).quantity; }

// "kvar" or "kg/h": served as they stand, so nothing rests on understanding them.
bool is_another_unit(const Statement& said) {
  const auto tokens = tokens_of(said.text);
  // "C/F" leaves the unit open.
  const auto is_of_temperature = [](const Token& token) {
    return quantity_of(read_statement(token.text, Role::unit).unit) == Quantity::temperature;
  };
  if (std::ranges::count_if(tokens, is_of_temperature) > 1) return false;
  return said.scales.empty() && std::ranges::none_of(tokens, [](const Token& token) {
           if (token.is_number()) return !token.ends_a_name || token.number > 3;
           return token.is_word() && !is_word("other_units", token.text) && !match("unit", {token}, 0);
         });
}

void read_unit_cell(Draft& draft, const Cell& cell) {
  const auto& said = *cell.said;
  if (said.is_whole()) {
    draft.unit = said.unit;
    draft.unit_is_stated = !said.unit.empty();
    if (said.text.ends_with("mWh")) draft.assume(fmt::format("The unit is MWh, by {}.", cell.quoted()));
  } else if (said.codes.empty() && !is_word("no", said.text) && said.text != "1" && !draft.is_bit()) {
    draft.unit = said.text;
    if (!is_another_unit(said))
      draft.assume(fmt::format("The unit {} is not understood, and may hide a scale.", cell.quoted()));
  }
}

// "Room temperature (°C)" states it. "Air_Temp_C" and a remark suggest it.
void read_unit_elsewhere(Draft& draft, const Cell& cell) {
  const auto& text = cell.said->text;
  auto said = *cell.said;
  const auto inside = split_brackets(text).second;
  if (cell.is("title")) {
    said = read_statement(!inside.empty() ? inside : text.substr(std::min(text.rfind('_'), text.size() - 1) + 1),
                          Role::unit);
    if (!said.is_whole() || !said.ranges.empty()) return;
  }
  if (said.unit.empty() || draft.unit == said.unit) return;
  if (draft.unit.empty()) {
    draft.unit = said.unit;
    draft.unit_is_stated = cell.is("title") ? inside.size() > 1 || inside == "%" : said.is_whole();
    if (!draft.unit_is_stated) draft.assume(fmt::format("The unit is {}, by {}.", draft.unit, cell.quoted()));
  } else if ((quantity_of(draft.unit) == quantity_of(said.unit) && quantity_of(said.unit) != Quantity::other) ||
             (said.unit == "K" && said.is_whole() && quantity_of(draft.unit) == Quantity::temperature)) {
    draft.assume(fmt::format("The unit is {}, though {} names another.", draft.unit, cell.quoted()));
  }
}

void read_unit(Draft& draft) {
  for (const auto& cell : draft.cells) {
    if (cell.is("unit") && draft.unit.empty()) read_unit_cell(draft, cell);
  }
  for (const auto& cell : draft.cells) {
    if (is_heeded(cell) && !cell.is_shared() && !cell.is("unit") && !draft.is_bit() && draft.codes.empty())
      read_unit_elsewhere(draft, cell);
  }
}

// The longest list counts. One in another language repeats its numbers.
void read_codes(Draft& draft) {
  const auto has_codes = [](const Cell& cell) {
    return is_heeded(cell) && !cell.is_shared() && !cell.said->codes.empty();
  };
  for (const auto& cell : draft.cells) {
    if (!has_codes(cell) || cell.said->codes.size() <= draft.codes.size()) continue;
    draft.codes = cell.said->codes;
    draft.codes_cell = cell;
  }
  std::set<std::int64_t> numbers;
  for (const auto& code : draft.codes) numbers.insert(code.first);
  for (const auto& cell : draft.cells) {
    for (const auto& code : has_codes(cell) ? cell.said->codes : Labelled{}) {
      if (numbers.insert(code.first).second) draft.codes.push_back(code);
    }
  }
}

void settle_unit(Draft& draft, bool has_usual_name) {
  const auto title = draft.both_titles();
  const bool humidity = has_word("humidity", title) || draft.name.find("humidity") != std::string::npos;
  const bool temperature = has_word("temperature", title) || draft.name.find("temperature") != std::string::npos;
  if (humidity && draft.unit == "%") draft.unit = "%RH";
  const auto quantity = quantity_of(draft.unit);
  const bool judged = has_usual_name && (draft.name.find("temperature") != std::string::npos ||
                                         draft.name.find("humidity") != std::string::npos);
  if (judged && draft.unit.empty() && (draft.factor || draft.is_float())) {
    draft.unit = humidity ? "%RH" : "°C";
    draft.assume(fmt::format("The unit is {}.", draft.unit));
  } else if ((humidity || temperature) && draft.kind == map::Kind::measurement && !has_word("status", title) &&
             (judged ? quantity != Quantity::temperature && quantity != Quantity::humidity
                     : quantity == Quantity::other && draft.unit != "K")) {
    draft.assume(fmt::format("Its unit is {}, so it is not judged as a {}.",
                             draft.unit.empty() ? "not given" : draft.unit, humidity ? "humidity" : "temperature"));
  }
}

// Wide enough for a compressor's discharge and a winter's night, and not for a broken probe's 0x7FFF.
std::optional<text::Range> valid_range(const Draft& draft) {
  if (draft.unit == "°C") return text::Range{-60, 200};
  if (draft.unit == "°F") return text::Range{-76, 392};
  // A setting may be a correction.
  if (draft.unit == "%RH") return text::Range{draft.kind == map::Kind::setting ? -100.0 : 0.0, 100};
  return std::nullopt;
}

void compare_with_ranges(Draft& draft) {
  for (const auto& cell : draft.cells) {
    if (!is_heeded(cell) || cell.is_shared() || draft.is_float()) continue;
    const auto& ranges = cell.said->ranges;
    const auto spans = std::ranges::count_if(ranges, [](const text::Range& range) { return range.min < range.max; });
    const double factor = draft.factor.value_or(1);
    const auto needs_a_scale = [&](const text::Range& range) {
      const bool all_of_the_type = range.max == 32767 || range.max == 65535;
      const bool too_fine = factor >= 1 && (range.min != std::floor(range.min) || range.max != std::floor(range.max));
      const bool too_large = draft.type.ends_with("16") && range.max > 65535 * std::max(factor, 1.0);
      // "0-255" and "0-1000" are not per cent.
      const bool no_share = factor == 1 && draft.unit == "%" && range.max > 200 && !all_of_the_type;
      return too_fine || too_large || no_share ||
             (factor == 1 && draft.valid && !all_of_the_type && range.max > draft.valid->max);
    };
    const bool shows_decimals =
        factor == 1 && draft.valid && spans > 0 && cell.said->text.find(".0") != std::string::npos;
    // "0-1000 for 0-10 V"
    if (spans > 1 || shows_decimals || std::ranges::any_of(ranges, needs_a_scale))
      draft.assume(fmt::format("{} suggests another scale.", cell.quoted()));
  }
}

// "0x7FFF = no sensor" is no reading. Any other code is served as a number.
void read_exceptions(Draft& draft) {
  for (const auto& [code, label] : draft.codes) {
    if (has_word("no_reading", label) && !draft.is_float() && (code < -99 || code > 999)) {
      draft.invalid.push_back(code);
    } else if (draft.codes_cell) {
      draft.assume(fmt::format("A number, though {} lists codes.", draft.codes_cell->quoted()));
    }
  }
}

}  // namespace

void read_units_and_codes(std::vector<Draft>& drafts) {
  for (auto& draft : drafts) {
    if (!draft.is_used()) continue;
    read_codes(draft);
    read_unit(draft);
  }
}

void settle_number(Draft& draft, bool has_usual_name) {
  settle_unit(draft, has_usual_name);
  draft.valid = valid_range(draft);
  compare_with_ranges(draft);
  read_exceptions(draft);
  if (!draft.factor && !draft.is_float()) draft.assume("The table gives no scale, so this is the raw value.");
  if (draft.width_unknown) draft.assume("Its type has 16 bits; the table gives no width.", "--type");
  if (!draft.sign_unknown) return;
  const bool counts = quantity_of(draft.unit) == Quantity::time;
  if (counts) draft.type.insert(0, "u");
  draft.assume(counts ? "Unsigned." : "Signed.", "--type");
}

}  // namespace cooling::commission::import
