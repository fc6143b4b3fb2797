#include "exporter/commission/import/import.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "drivers/map/catalog.hpp"
#include "drivers/text/text_file.hpp"
#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/notes.hpp"

namespace cooling::commission::import {
namespace {

void keep_one_device(std::vector<Entry>& entries, const Options& options, std::vector<std::string>& remarks) {
  std::set<std::string> devices;
  for (const auto& entry : entries) {
    if (!entry["device"].empty() && devices.size() < 50) devices.insert(fmt::format("{:.60}", entry["device"]));
  }
  if (options.device.empty()) {
    if (devices.size() > 1)
      remarks.push_back(
          fmt::format("the rows are of several devices; --device takes one of {}", fmt::join(devices, ", ")));
    return;
  }
  std::erase_if(entries, [&](const Entry& entry) {
    return entry["device"] != options.device && entry["slave"] != options.device;
  });
  if (entries.empty())
    throw Stop(
        fmt::format("no row is of the device \"{}\"; the devices are {}", options.device, fmt::join(devices, ", ")));
}

// A map is read from one address on the bus, where another slave's rows would give other numbers.
void doubt_several_slaves(std::vector<Draft>& drafts) {
  std::set<std::uint32_t> slaves;
  for (const auto& draft : drafts) {
    if (const auto slave = parse_address((*draft.entry)["slave"], false)) slaves.insert(slave->number);
  }
  if (slaves.size() < 2) return;
  for (auto& draft : drafts) {
    const auto cell = std::ranges::find_if(draft.cells, [](const Cell& one) { return one.is("slave"); });
    const auto whose = cell == draft.cells.end() ? "it names no slave" : "this one has " + cell->quoted();
    draft.assume(fmt::format("All rows are read from one address, though they are of several slaves; {}.", whose),
                 "--device");
  }
}

bool is_typed_as_register(const Draft& draft) {
  return std::ranges::any_of(draft.cells,
                             [](const Cell& cell) { return cell.is("type") && cell.said->type.width == 16U; });
}

// Single registers that all lie two apart are the mark of addresses that count bytes.
void doubt_byte_addresses(std::vector<Draft>& drafts, std::vector<std::string>& remarks) {
  std::array<std::size_t, 3> steps{};
  for (std::size_t i = 1; i < drafts.size(); ++i) {
    const auto step = drafts[i].address.number - drafts[i - 1].address.number;
    // Two such numbers cannot lie one byte apart.
    if (step == 1 && is_typed_as_register(drafts[i - 1]) && is_typed_as_register(drafts[i])) return;
    if (step < steps.size() && drafts[i - 1].type.ends_with("16") && drafts[i].type.ends_with("16")) ++steps.at(step);
  }
  if (steps[2] < 3 || steps[2] <= steps[1]) return;
  remarks.emplace_back("most numbers lie two addresses apart; if the addresses count bytes, give --byte-addressed");
  for (auto& draft : drafts) draft.assume("Addresses count registers, and it takes one.", "--byte-addressed");
}

void decline_repeats(std::vector<Draft>& drafts) {
  constexpr std::size_t most_points = 10000;
  std::map<std::tuple<modbus::Table, std::uint32_t, unsigned, unsigned>, Draft*> first_at;
  for (auto& draft : drafts) {
    if (!draft.declined.empty()) continue;
    const auto bits = draft.address.bits.value_or(map::BitField{0, 64});
    const auto [first, is_new] =
        first_at.try_emplace({draft.table, draft.address.number, bits.first, bits.last}, &draft);
    auto& earlier = *first->second;
    if (!is_new) draft.declined = "it has the same address as " + earlier.entry->place;
    if (draft.both_titles() != earlier.both_titles() || draft.factor != earlier.factor || draft.type != earlier.type)
      earlier.assume(fmt::format("The address is also that of {}, which says otherwise.", draft.entry->place));
    if (first_at.size() > most_points) throw Stop(fmt::format("more points than a map's limit of {}", most_points));
  }
}

// The loader is the judge of what a map may hold. Declines the rows that it faults, and is false if it faults none.
bool decline_what_does_not_load(const std::string& text, const std::vector<Draft*>& lines) {
  if (text.size() > text::largest_file)
    throw Stop("the map would be larger than a file's limit; import the table in parts");
  map::Catalog catalog;
  text::Problems problems;
  catalog.add("imported", "", text);
  if (catalog.find("imported", problems) != nullptr) return false;
  bool declined = false;
  // ":LINE:COLUMN: cause"
  for (const auto& error : problems.errors()) {
    std::size_t line = 0;
    text::parse_number(error.substr(1, error.find(':', 1) - 1), line);
    if (line == 0 || line > lines.size() || lines[line - 1] == nullptr) continue;
    if (lines[line - 1]->declined.empty()) lines[line - 1]->declined = error.substr(error.find(' ') + 1);
    declined = true;
  }
  if (!declined) throw Stop("the table makes no valid map" + problems.errors().front());
  return true;
}

void count(const Draft& draft, Imported& imported) {
  if (!draft.is_used()) return imported.declined.push_back(fmt::format("{}: {}", draft.entry->place, draft.declined));
  ++imported.points;
  imported.assumed += draft.marks.empty() ? 0 : 1;
  std::set<std::string> flags;
  for (const auto& mark : draft.marks) {
    if (!mark.flag.empty() && flags.insert(mark.flag).second) ++imported.settled_by[mark.flag];
  }
}

}  // namespace

Imported import_map(const std::vector<text::Table>& tables, const Options& options) {
  // The loader names 200 faults at a time.
  constexpr int most_rounds = 10;
  Imported imported;
  Listing listing(tables, options, imported);
  keep_one_device(listing.entries, options, imported.remarks);
  auto drafts = place_points(listing, options);
  const int numbering = choose_tables(drafts, options);
  read_types(drafts, options);
  read_units_and_codes(drafts);
  read_scales(drafts, options);
  if (!options.byte_addressed) doubt_byte_addresses(drafts, imported.remarks);
  doubt_several_slaves(drafts);
  decline_repeats(drafts);
  name_points(drafts);
  doubt_from_neighbours(drafts);
  mark_what_is_left(drafts);
  mark_by_notes(drafts, options);
  for (auto& draft : drafts) {
    if (listing.has_more_notes && !options.ignore_notes)
      draft.assume("More notes than were weighed may change the address, scale, type or polarity.", "--ignore-notes");
  }
  std::vector<Draft*> lines;
  for (int round = 0; std::ranges::any_of(drafts, &Draft::is_used); ++round) {
    imported.map = map_text(drafts, numbering, options, imported.unused_columns, lines);
    if (!decline_what_does_not_load(imported.map, lines)) break;
    imported.map.clear();
    if (round < most_rounds) continue;
    const auto& last = *std::ranges::find_if_not(drafts.rbegin(), drafts.rend(), &Draft::is_used);
    throw Stop(fmt::format("too many rows do not fit, such as {}: {}", last.entry->place, last.declined));
  }
  for (const auto& draft : drafts) count(draft, imported);
  return imported;
}

}  // namespace cooling::commission::import
