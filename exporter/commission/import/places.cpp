// Where each row's point lies: its register and bit.
#include <fmt/format.h>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/notes.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

map::Text title_from(const std::vector<std::string>& titles) {
  map::Text title;
  // "inTemp (内温度)"
  const auto [outside, inside] = split_brackets(titles.empty() ? "" : titles[0]);
  if (has_chinese(inside) && !outside.empty() && !has_chinese(outside)) return {outside, inside};
  for (const auto& cell : titles) {
    auto& language = has_chinese(cell) ? title.zh : title.en;
    // A second column in the same language explains the first, and one of codes is no title.
    if (language.empty() && (&cell == titles.data() || find_codes(cell, true).labelled.size() < 2)) language = cell;
  }
  return title;
}

// One such as 000A shows that all unmarked addresses are hexadecimal.
bool has_unmarked_hexadecimal(const std::vector<Entry>& entries) {
  return std::ranges::any_of(entries, [](const Entry& entry) {
    const auto& cell = entry["address"];
    if (cell.size() == 1 && cell >= "A" && cell <= "F" && !entry.titles.empty()) return true;
    return cell.size() <= 4 && cell >= "0" && cell < ":" && !parse_address(cell, false) && parse_address(cell, true);
  });
}

void read_place(Draft& draft, const Draft* above, bool hexadecimal) {
  const auto& entry = *draft.entry;
  // A merged cell leaves the address in the first row of its bits only.
  const bool continues = entry["address"].empty() && !entry["bit"].empty() && !entry.below_headings &&
                         above != nullptr && above->address.digits > 0;
  const auto address = continues ? above->address : parse_address(entry["address"], hexadecimal || entry.hexadecimal);
  if (!address) {
    draft.declined = entry["address"].empty() ? "it has no address"
                                              : fmt::format("\"{:.60}\" is not a Modbus address", entry["address"]);
    return;
  }
  draft.address = *address;
  if (continues) draft.group = above->address.bits ? above->group : above->title.zh + " " + above->title.en;
  if (!entry["bit"].empty()) {
    draft.address.bits = parse_bits(entry["bit"]);
    draft.address.dotted = false;
    if (!draft.address.bits) draft.declined = fmt::format("\"{:.60}\" is not a bit's number", entry["bit"]);
  }
  if (address->bits && !continues && address->bits->first != draft.address.bits.value_or(*address->bits).first)
    draft.assume(
        fmt::format("The bit number is {:.60}, though the address is {:.60}.", entry["bit"], entry["address"]));
  if (entry.titles.empty()) draft.declined = "it has no title";
  if (!entry.titles.empty() && is_word("reserved", entry.titles[0])) draft.declined = "it is reserved";
}

// As a number, 40014.10 has become 40014.1, 40014.0 has become 40014, and 40001 may have become 40001.0.
void undo_spreadsheet_numbers(std::vector<Draft>& drafts) {
  std::map<std::uint32_t, std::vector<Draft*>> by_register;
  for (auto& draft : drafts) {
    if (draft.address.digits > 0) by_register[draft.address.number].push_back(&draft);
  }
  const auto is_dotted = [](const Draft* draft) { return draft->address.dotted; };
  for (auto& [number, rows] : by_register) {
    if (std::ranges::none_of(rows, is_dotted)) continue;
    auto& first = *rows.front();
    if (rows.size() == 1 && first.address.bits->last == 0 && !is_typed_as_bit(first.cells)) {
      first.address.bits.reset();
      first.assume("The address ends in .0 as a number does; it is the whole register, and not bit 0.");
    } else if (rows.size() > 1 && !first.address.bits && is_dotted(rows[1]) && rows[1]->address.bits->first > 0) {
      first.address.bits = {0, 0};
      first.assume("Bit 0, whose .0 a spreadsheet has dropped.");
    }
    for (std::size_t i = 1; i < rows.size(); ++i) {
      const auto before = rows[i - 1]->address.bits.value_or(map::BitField{}).first;
      const bool falling = i + 1 < rows.size() && is_dotted(rows[i + 1]) && rows[i + 1]->address.bits->first == 9;
      const bool rising =
          before > 2 ? i == 1 || rows[i - 2]->address.bits.value_or(map::BitField{}).first < before : false;
      const bool in_tenth_place = falling || (rising && before < 10);
      if (!is_dotted(rows[i]) || rows[i]->address.bits->first != 1 || !in_tenth_place) continue;
      rows[i]->address.bits = {10, 10};
      rows[i]->assume("Bit 10, which a spreadsheet has shortened to .1.");
    }
  }
}

// The bits that a cell names, each as a draft of its own. False if no cell names any.
bool add_named_bits(const Draft& draft, Listing& listing, std::vector<Draft>& drafts) {
  for (const auto& cell : draft.cells) {
    if (!cell.is("remark") && !cell.is("range") && !cell.is("title") && !cell.is("unit")) continue;
    const auto list = find_bits(cell.said->text);
    if (list.labelled.empty() || list.labelled.size() > 32) continue;
    auto common = draft;
    common.group = draft.entry->titles[0];
    std::erase_if(common.cells, [&](const Cell& other) { return other.said == cell.said; });
    if (!cell.is("title")) common.cells.push_back(listing.cell(cell.column, list.rest));
    if (list.unsure) common.assume(fmt::format("The bit numbers in {} are not understood whole.", cell.quoted()));
    const auto* titles = listing.keep({"title", cell.column->heading});
    const auto has_polarity = [&](const auto& bit) {
      const auto& said = *listing.cell(titles, bit.second).said;
      return !said.codes.empty() || said.active || said.has(Cue::polarity);
    };
    if (has_polarity(list.labelled.back()) && !has_polarity(list.labelled.front()))
      common.assume(fmt::format("The end of {} may give the polarity of all its bits.", cell.quoted()));
    for (const auto& [bit, label] : list.labelled) {
      if (drafts.size() > text::most_rows)
        throw Stop(fmt::format("more rows and bits than the limit of {}", text::most_rows));
      auto& one = drafts.emplace_back(common);
      one.cells.insert(one.cells.begin(), listing.cell(titles, label));
      one.title = title_from({label});
      const auto number = static_cast<unsigned>(std::min<std::int64_t>(bit, 64));
      one.address.bits = {number, number};
      if (is_word("reserved", label)) one.declined = fmt::format("bit {} is reserved", bit);
    }
    return true;
  }
  return false;
}

// What the row of a whole register says holds for its bits in the rows below.
void add_register_as_section(Draft& draft, const Entry& whole, std::optional<Cell>& section, Listing& listing) {
  if (!section) {
    const auto text = shortened(fmt::format("{} ({})", whole["title"], whole["remark"]), 1000);
    section = listing.cell(listing.keep({.meaning = "section", .in_table = true}),
                           whole["remark"].empty() ? whole["title"] : text);
  }
  if (may_tell(*section)) draft.cells.push_back(*section);
}

// Some lists number the bits from 1 to 16.
void doubt_bit_numbers(std::vector<Draft>& drafts) {
  std::map<unsigned, int> count;
  for (const auto& draft : drafts) {
    if (draft.address.bits) ++count[draft.address.bits->first];
  }
  if (count.contains(0) || (!count.contains(16) && count[1] < 2)) return;
  for (auto& draft : drafts) {
    if (draft.address.bits) draft.assume("The bit numbers count from 0, though the table has no bit 0.");
  }
}

}  // namespace

std::vector<Draft> place_points(Listing& listing, const Options& options) {
  std::vector<Draft> drafts;
  const bool guessed_hexadecimal = !options.hexadecimal && has_unmarked_hexadecimal(listing.entries);
  std::optional<Draft> whole;
  std::optional<Cell> section;
  for (const auto& entry : listing.entries) {
    Draft draft{.entry = &entry, .cells = entry.cells, .title = title_from(entry.titles)};
    read_place(draft, drafts.empty() ? nullptr : &drafts.back(), options.hexadecimal || guessed_hexadecimal);
    const auto& address = draft.address;
    // A bit that bears the panel's English code is often explained in a short remark.
    const auto& remark = entry["remark"];
    if (address.bits && draft.title.zh.empty() && remark.size() <= 18 && has_chinese(remark) &&
        find_codes(remark, false).labelled.empty())
      draft.title.zh = remark;
    if (guessed_hexadecimal && !entry.hexadecimal)
      draft.assume("The address is hexadecimal, as others in the table are.", "--hex");
    if (!address.hexadecimal && address.digits == 4 && address.number > 9 && address.number < 1000)
      draft.assume("The address is decimal.");
    if (!drafts.empty() && entry["address"].empty() && address.digits > 0 && address.bits &&
        !drafts.back().address.bits && drafts.back().is_used())
      drafts.back().declined = "its bits follow as points of their own";
    if (const auto bits = masked_bits(entry["formula"])) draft.address.bits = bits;
    if (!address.bits) {
      whole = draft;
      section.reset();
    } else if (whole && whole->address.number == address.number && !is_typed_as_bit(whole->cells)) {
      add_register_as_section(draft, *whole->entry, section, listing);
    }
    if (address.bits || !draft.is_used() || !add_named_bits(draft, listing, drafts)) drafts.push_back(draft);
  }
  undo_spreadsheet_numbers(drafts);
  doubt_bit_numbers(drafts);
  return drafts;
}

}  // namespace cooling::commission::import
