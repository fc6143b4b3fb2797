// What one row says of another. A cell that was merged over several rows stands, in a CSV file, only in the first.
#include <fmt/format.h>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/prose.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

// "Energy_L" and "Energy_H"
bool are_halves(const Draft& draft, const Draft& below) {
  auto one = bare(draft.both_titles());
  auto other = bare(below.both_titles());
  if (one > other) one.swap(other);
  return one.ends_with('h') && other == one.substr(0, one.size() - 1) + 'l';
}

// One title over two registers
void doubt_width(Draft& draft, Draft& below) {
  if (!draft.is_number() || !draft.type.ends_with("16") || draft.address.bits || below.address.bits) return;
  if (below.table != draft.table || below.address.number != draft.address.number + 1) return;
  const bool untitled = below.entry->titles.empty() && !(*below.entry)["type"].empty();
  const bool same = below.entry->titles == draft.entry->titles && draft.entry->section == below.entry->section;
  const auto doubt = [](Draft& half, const Draft& other) {
    half.assume(fmt::format("Its type has 16 bits, though {} may be its other half.", other.entry->place));
  };
  if (untitled || same || are_halves(draft, below)) doubt(draft, below);
  if (are_halves(draft, below)) doubt(below, draft);
}

// The remark that makes an alarm's 0 mean raised.
const Cell* remark_of_active_low(const Draft& draft) {
  const auto& [on, off] = draft.polarity;
  if (std::ranges::count(on, 0) == 0 && off != std::vector<std::int64_t>{1}) return nullptr;
  const auto cell = std::ranges::find_if(draft.cells, [](const Cell& one) {
    return !one.is_shared() && !one.is("title") && (one.said->active || !one.said->codes.empty());
  });
  return cell == draft.cells.end() ? nullptr : &*cell;
}

// "0=Celsius 1=Fahrenheit"
bool chooses_the_unit(const Draft& draft) {
  const auto has = [&](std::string_view unit) {
    return std::ranges::any_of(draft.codes,
                               [&](const auto& code) { return read_statement(code.second, Role::unit).unit == unit; });
  };
  return draft.codes.size() == 2 && has("°C") && has("°F");
}

// Registers that hold the unit or the scale of others.
void doubt_by_registers(std::vector<Draft>& drafts) {
  const auto chooser = std::ranges::find_if(drafts, chooses_the_unit);
  const auto scaler = std::ranges::find_if(drafts, [](const Draft& draft) {
    return draft.address.digits > 0 && mentions("scale_register", tokens_of(draft.both_titles()));
  });
  for (auto& draft : drafts) {
    if (!draft.is_used() || !draft.is_number()) continue;
    if (chooser != drafts.end() && map::find_unit(draft.unit).quantity == map::Quantity::temperature)
      draft.assume(fmt::format("The unit is {}, though {} can choose another.", draft.unit, chooser->entry->place));
    if (scaler != drafts.end() && draft.factor == 1 && !draft.unit.empty() && !draft.is_float())
      draft.assume(fmt::format("The scale is 1, though {} holds a scale.", scaler->entry->place));
  }
}

}  // namespace

void doubt_from_neighbours(std::vector<Draft>& drafts) {
  doubt_by_registers(drafts);
  const Cell* above = nullptr;
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    auto& draft = drafts[i];
    if (draft.entry->below_headings || (i > 0 && drafts[i - 1].entry->section != draft.entry->section)) above = nullptr;
    if (!draft.is_used()) continue;
    if (i + 1 < drafts.size()) doubt_width(draft, drafts[i + 1]);
    if (draft.kind != map::Kind::alarm || draft.polarity_is_stated) {
      above = draft.kind == map::Kind::alarm ? remark_of_active_low(draft) : nullptr;
    } else if (above != nullptr && std::ranges::count(draft.cells, above->column, &Cell::column) == 0) {
      draft.assume(fmt::format("{} in a row above may give its polarity too.", above->quoted()));
    } else {
      above = nullptr;
    }
  }
}

}  // namespace cooling::commission::import
