// What each raw value is multiplied by. A scale such as 10 may multiply or divide, which evidence decides for its
// whole column.
#include <fmt/format.h>

#include <cmath>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using map::Quantity;
using Sense = Scale::Sense;

bool is_near(double one, double other) { return std::abs(one / other - 1) < 1e-9; }
bool has_fraction(double number) { return number != std::floor(number); }
double factor_of(double number, Sense sense) { return sense == Sense::divides ? 1 / number : number; }
bool is_scale_column(const Cell& cell) { return role_of(cell.column->meaning) == Role::scale; }
bool is_own(const Cell& cell) { return is_heeded(cell) && !cell.is_shared(); }

bool is_often_coarse(const Draft& draft) {
  return map::find_unit(draft.unit).quantity == Quantity::time || draft.unit == "rpm" || draft.unit == "W" ||
         draft.unit == "Wh" || draft.unit == "Pa";
}

double largest_raw(const Draft& draft) { return draft.type.ends_with("16") ? 65535 : 1e300; }

// Which way the number goes, by its own row.
std::optional<Sense> evidence(const Draft& draft, double number) {
  const auto finer = number > 1 ? Sense::divides : Sense::multiplies;
  const auto coarser = number > 1 ? Sense::multiplies : Sense::divides;
  for (const auto& cell : draft.cells) {
    if (!is_own(cell)) continue;
    for (const auto& other : cell.said->scales) {
      if (other.sense == Sense::open) continue;
      if (is_near(factor_of(other.number, other.sense), number)) return Sense::multiplies;
      if (is_near(factor_of(other.number, other.sense), 1 / number)) return Sense::divides;
    }
    // No raw value has a fraction, or is too large for its type. So such a range is the panel's.
    for (const auto& range : cell.said->ranges) {
      if (!draft.is_float() && (has_fraction(range.min) || has_fraction(range.max))) return finer;
      if (range.max > largest_raw(draft)) return coarser;
    }
  }
  const bool seldom_coarse = draft.unit == "V" || draft.unit == "A" || draft.unit == "kW" || draft.unit == "kWh";
  return draft.is_read_finely() || (seldom_coarse && (number < 1 || number >= 100)) ? std::optional(finer)
                                                                                    : std::nullopt;
}

std::optional<Sense> sense_of_heading(const Cell& cell) {
  if (cell.is("divisor")) return Sense::divides;
  const bool multiplies = cell.is("multiplier") || cell.is("formula") || is_word("step", cell.column->heading);
  return multiplies ? std::optional(Sense::multiplies) : std::nullopt;
}

bool is_precision(const Cell& cell) {
  return cell.is("decimals") || is_word("step", cell.column->heading) || is_word("precision", cell.column->heading);
}

// In a unit or a remark, "×10 rpm" may go the other way than "°C×10".
std::string column_of(const Cell& cell) {
  const bool sign_first = !is_scale_column(cell) && match("times", tokens_of(cell.said->text), 0);
  return cell.column->heading + (sign_first ? "×" : "");
}

// What the rows show of one column.
struct ColumnEvidence {
  bool multiplies = false;
  bool divides = false;
  bool only_small_whole_numbers = true;
  bool others_than_one = false;

  void add(std::optional<Sense> sense) {
    multiplies = multiplies || sense == Sense::multiplies;
    divides = divides || sense == Sense::divides;
  }
};

class ScaleReader {
 public:
  ScaleReader(const std::vector<Draft>& drafts, const Options& options) : options_(options) {
    for (const auto& draft : drafts) {
      for (const auto& cell : draft.cells) {
        if (draft.is_used() && !draft.is_bit() && is_own(cell) && !cell.is("decimals")) weigh(draft, cell);
      }
    }
  }

  void read(Draft& draft) const {
    // A column of scales goes before a unit or a remark.
    for (const bool in_scale_column : {true, false}) {
      for (const auto& cell : draft.cells) {
        if (is_own(cell) && is_scale_column(cell) == in_scale_column) read_cell(draft, cell);
      }
    }
    if (draft.is_bit()) return;
    for (const auto& cell : draft.cells) {
      if (draft.factor || !draft.codes.empty() || draft.address.bits) break;
      if (!cell.is("section") || cell.said->scales.empty()) continue;
      const auto& scale = cell.said->scales[0];
      draft.factor = factor_of(scale.number, scale.sense == Sense::open ? Sense::divides : scale.sense);
      draft.assume(fmt::format("The scale is that of {}.", cell.quoted()));
    }
    if (draft.factor > 1 && draft.is_read_finely())
      draft.assume(
          fmt::format("The scale gives steps of {} {}, which is unlikely.", draft.factor.value_or(1), draft.unit));
    read_offset(draft);
  }

 private:
  void weigh(const Draft& draft, const Cell& cell) {
    if (is_scale_column(cell) && !is_readable(cell)) return;
    for (const auto& scale : cell.said->scales) {
      auto& column = columns_[column_of(cell)];
      const bool small = scale.sense == Sense::open && !has_fraction(scale.number) && std::abs(scale.number) <= 6;
      column.only_small_whole_numbers = column.only_small_whole_numbers && small;
      column.others_than_one = column.others_than_one || scale.number != 1;
      if (scale.sense != Sense::open || scale.number == 1 || scale.number <= 0) continue;
      // "Multiplier" is also written for what the unit has done to the value, so a coarse step must be likely.
      if (!cell.is("multiplier") || scale.number < 1 || is_often_coarse(draft)) column.add(sense_of_heading(cell));
      column.add(evidence(draft, scale.number));
    }
  }

  void read_cell(Draft& draft, const Cell& cell) const {
    const auto& said = *cell.said;
    if (cell.is("formula") && masked_bits(said.text)) return;
    if (is_scale_column(cell) && !is_readable(cell)) {
      if (!draft.is_bit() || cell.is("formula")) {
        draft.declined = fmt::format("its {} \"{:.60}\" is not understood", cell.column->meaning, said.text);
      } else if (!is_word("no", said.text) && !said.text.starts_with("0/1")) {
        draft.assume(fmt::format("{} is not understood, and may change the polarity.", cell.quoted()));
      }
      return;
    }
    for (const auto& scale : said.scales) {
      if (draft.is_float() && is_precision(cell)) {
        if (resolved(draft, cell, scale) != 1)
          draft.assume(fmt::format("{} is how finely the float is shown, and no scale.", cell.quoted()));
      } else if (!draft.is_bit()) {
        take(draft, cell, resolved(draft, cell, scale));
      } else if (scale.number != 1 && scale.number != 0 && !cell.is("heading")) {
        draft.assume(fmt::format("One bit, by its bit number or type, though {} is a scale.", cell.quoted()));
      }
    }
  }

  static bool is_readable(const Cell& cell) {
    const auto& said = *cell.said;
    if (!said.is_whole() || said.scales.size() != 1 || said.scales[0].number < 0) return false;
    const auto& scale = said.scales[0];
    return !cell.is("decimals") || scale.sense != Sense::open || (scale.number <= 9 && !has_fraction(scale.number));
  }

  static void take(Draft& draft, const Cell& cell, double factor) {
    const bool was_one = draft.factor == 1;
    // Beside the unit "0.1 °C", a scale of 1 only says that there is no further one.
    const bool one_beside_another = (was_one && cell.is("unit")) || (factor == 1 && is_scale_column(cell));
    if (draft.factor && !is_near(factor, *draft.factor) && !one_beside_another)
      draft.assume(fmt::format("Its cells give different scales; one is {}.", cell.quoted()));
    if (!draft.factor && (cell.is("title") || cell.is("category")))
      draft.assume(fmt::format("The scale is that of {}.", cell.quoted()));
    if (!draft.factor || was_one) draft.factor = factor;
  }

  double resolved(Draft& draft, const Cell& cell, const Scale& scale) const {
    if (cell.is("decimals") && scale.sense == Sense::open) return std::pow(10, -scale.number);
    if (is_scale_column(cell)) doubt_number(draft, cell, scale);
    if (scale.number == 0 || scale.number == 1) return 1;
    if (scale.sense != Sense::open) return factor_of(scale.number, scale.sense);
    if (!options_.scale.empty() && !cell.is("divisor"))
      return options_.scale == "divide" ? 1 / scale.number : scale.number;
    const auto& column = columns_.at(column_of(cell));
    if (column.multiplies != column.divides) return column.divides ? 1 / scale.number : scale.number;
    const bool counts = map::find_unit(draft.unit).quantity == Quantity::time;
    const auto usual = scale.number > 1 && !counts ? Sense::divides : Sense::multiplies;
    const auto own = evidence(draft, scale.number);
    const auto sense = own.value_or(sense_of_heading(cell).value_or(usual));
    if (own && sense == sense_of_heading(cell).value_or(sense)) return factor_of(scale.number, sense);
    draft.assume(fmt::format("The scale {} means that the raw value is {} by {}.", cell.quoted(),
                             sense == Sense::divides ? "divided" : "multiplied", scale.number),
                 "--scale");
    return factor_of(scale.number, sense);
  }

  void doubt_number(Draft& draft, const Cell& cell, const Scale& scale) const {
    const auto& text = cell.said->text;
    const auto column = columns_.find(cell.column->heading);
    const bool precision = is_word("precision", cell.column->heading);
    const bool exponents = column != columns_.end() && column->second.only_small_whole_numbers &&
                           (column->second.others_than_one || precision);
    if (scale.number == 0 || (exponents && options_.scale.empty()))
      draft.assume(fmt::format("The scale {} is no power of ten or count of decimals.", cell.quoted()),
                   fmt::format("--column 'decimals={}'", cell.column->heading));
    if (precision && has_fraction(std::round(std::log10(scale.number) * 1e6) / 1e6))
      draft.assume(fmt::format("{} is a scale, and no accuracy.", cell.quoted()));
    // The comma of 1,000 and the point of 1.000 are each written for both.
    const auto mark = text.find_first_of(".,");
    const bool three_digits =
        mark != std::string::npos && std::min(text.find_first_not_of("0123456789", mark + 1), text.size()) == mark + 4;
    if (!three_digits || scale.number < 1) return;
    const bool thousands = text[mark] == ',' && scale.sense == Sense::divides;
    const bool one_among_fractions =
        scale.number == 1 && scale.sense == Sense::open && column != columns_.end() && column->second.multiplies;
    if (!thousands && !one_among_fractions)
      draft.assume(fmt::format("The scale {} is {}.", cell.quoted(), scale.number));
  }

  static void read_offset(Draft& draft) {
    for (const auto& cell : draft.cells) {
      if (!cell.is("offset")) continue;
      const auto offset = parse_decimal(cell.said->text);
      if (!offset) draft.declined = fmt::format("its offset \"{:.60}\" is not a number", cell.said->text);
      if (offset.value_or(0) == 0) continue;
      draft.offset = offset.value_or(0);
      draft.assume(
          fmt::format("The offset {} is added after the scale, and is no part of the address.", cell.quoted()));
    }
  }

  const Options& options_;
  std::map<std::string, ColumnEvidence> columns_;  // by heading, which may be repeated on each page
};

// In a CSV file, a remark that was merged over several temperatures stands only beside the first. Gives whether the
// draft's scale is from such a remark.
bool continue_scale(Draft& draft, const Draft* above) {
  if (!has_word("temperature", draft.both_titles()) || draft.address.bits) return false;
  if (draft.factor || !(*draft.entry)["remark"].empty() || above == nullptr)
    return std::ranges::any_of(draft.cells,
                               [](const Cell& cell) { return cell.is("remark") && !cell.said->scales.empty(); });
  draft.factor = above->factor;
  draft.assume("The scale is that of the row above.");
  return true;
}

}  // namespace

void read_scales(std::vector<Draft>& drafts, const Options& options) {
  const ScaleReader reader(drafts, options);
  const Draft* scaled_above = nullptr;
  for (auto& draft : drafts) {
    if (!draft.is_used()) continue;
    reader.read(draft);
    scaled_above = continue_scale(draft, scaled_above) ? &draft : nullptr;
  }
}

}  // namespace cooling::commission::import
