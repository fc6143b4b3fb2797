// Which of the four Modbus tables each point lies in, and how the list numbers its registers.
#include <fmt/format.h>

#include <set>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using modbus::Table;

// The row's own cell that names a table, or else the nearest heading above it.
const Cell* cell_with_table(const Draft& draft) {
  const Cell* found = nullptr;
  const auto weight = [](const Cell& cell) {
    return cell.is("function") || cell.is("table") ? 2 : cell.is_shared() ? 0 : 1;
  };
  for (const auto& cell : draft.cells) {
    if (is_heeded(cell) && !cell.said->tables.empty() && (found == nullptr || weight(cell) > weight(*found)))
      found = &cell;
  }
  return found;
}

// Under "Register type", a bare 4 may be function 4, or the holding registers 4xxxx.
bool is_bare_digit(const Cell& cell) { return cell.is("table") && cell.said->text.size() == 1; }

// The table that a reference such as 40001 or 300001 names by its first digit.
std::optional<Table> table_of_reference(const Address& address, std::uint32_t table_size) {
  constexpr std::array<std::optional<Table>, 5> tables{Table::coil, Table::discrete, {}, Table::input, Table::holding};
  return address.number / table_size < tables.size() ? tables.at(address.number / table_size) : std::nullopt;
}

// No input register can be written. Beside references to bits, though, the list only means that it can be set.
bool writes_an_input(const std::vector<Draft*>& placed, std::uint32_t size) {
  bool writes = false;
  for (const auto* draft : placed) {
    const auto table = table_of_reference(draft->address, size);
    if (table == Table::coil || table == Table::discrete) return false;
    writes = writes || (table == Table::input && draft->listed_as_writable());
  }
  return writes;
}

// Some units send 32000 on the wire as it stands. A list of references begins near 30001 or 40001.
int numbering_of_references(const std::vector<Draft*>& placed, std::uint32_t size) {
  std::uint32_t lowest = size;
  for (const auto* draft : placed) lowest = std::min(lowest, draft->address.number % size);
  const int numbering = static_cast<int>(4 * size) + (lowest == 0 ? 0 : 1);
  if (!writes_an_input(placed, size) && lowest > 0 && (lowest < 1000 || lowest % 100 == 1 || size > 10000))
    return numbering;
  for (auto* draft : placed) {
    draft->assume(
        fmt::format("The address is a reference that counts from {}, and is not sent as it stands.", numbering),
        "--numbering");
  }
  return numbering;
}

int find_numbering(std::vector<Draft>& drafts) {
  std::vector<Draft*> placed;
  for (auto& draft : drafts) {
    if (draft.address.digits > 0) placed.push_back(&draft);
  }
  if (placed.empty() || std::ranges::any_of(placed, [](const Draft* draft) { return draft->address.hexadecimal; }))
    return 0;
  for (const auto& [digits, size] : {std::pair<std::size_t, std::uint32_t>{5, 10000}, {6, 100000}}) {
    bool registers = false;
    const auto fits = [&, digits = digits, size = size](const Draft* draft) {
      const auto table = table_of_reference(draft->address, size);
      const auto* cell = cell_with_table(*draft);
      const bool stated = cell != nullptr && (cell->is("function") || cell->is("table")) && !is_bare_digit(*cell);
      if (!table || (stated && std::ranges::count(cell->said->tables, *table) == 0)) return false;
      registers = registers || !holds_bits(*table) || stated;
      // A spreadsheet drops the zeros before a coil's number.
      return draft->address.digits == digits || (table == Table::coil && (stated || is_typed_as_bit(draft->cells)));
    };
    if (std::ranges::all_of(placed, fits) && registers) return numbering_of_references(placed, size);
  }
  if (std::ranges::any_of(placed, [](const Draft* draft) { return draft->address.number == 0; })) return 0;
  throw Stop(
      fmt::format("the table does not say how it numbers its registers. If a request for {0} ({1}) carries {0} on the "
                  "wire, give --numbering 0; if {2}, --numbering 1; for references such as 40001, --numbering 40001. "
                  "`cooling_exporter read --registers` shows which is right",
                  placed[0]->address.number, placed[0]->entry->place, placed[0]->address.number - 1));
}

void mark_other_tables(Draft& draft) {
  for (const auto& cell : draft.cells) {
    if (!is_heeded(cell) || cell.is_shared() || cell.said->tables.empty() || is_bare_digit(cell)) continue;
    if (std::ranges::count(cell.said->tables, draft.table) == 0)
      draft.assume(fmt::format("Its table is {}, though {} names another function.", name(draft.table), cell.quoted()));
  }
}

void take_stated_table(Draft& draft, const Cell& cell) {
  const auto& said = *cell.said;
  draft.table = said.tables[0];
  // A row's own "03/04" can be read with either. A heading's leaves open which row is meant.
  const bool several =
      std::set(said.tables.begin(), said.tables.end()).size() > 1 ||
      std::ranges::any_of(said.rest, [](const Token& token) { return token.is_number() && token.text[0] == '0'; });
  const bool own = cell.is("function") || cell.is("table") || cell.is("type");
  const bool mixed = holds_bits(said.tables.front()) != holds_bits(said.tables.back());
  if ((several && !own) || mixed || is_bare_digit(cell) || (own && !cell.is("type") && !said.is_whole())) {
    draft.assume(fmt::format("Its table is {}; {} leaves the function open.", name(draft.table), cell.quoted()),
                 "--table");
  }
  mark_other_tables(draft);
}

void guess_table(Draft& draft) {
  const auto cell =
      std::ranges::find_if(draft.cells, [](const Cell& one) { return one.is("function") || one.is("table"); });
  if (cell == draft.cells.end()) return draft.assume("A holding register; the table names no function.", "--table");
  if (bare(cell->said->text) != "input") {
    draft.declined = fmt::format("\"{:.60}\" is no function that reads it; --table says which does", cell->said->text);
    return;
  }
  const bool bit = is_typed_as_bit(draft.cells) && !draft.address.bits;
  draft.table = bit ? Table::discrete : Table::input;
  draft.assume(fmt::format("{} means function {}.", cell->quoted(), bit ? 2 : 4), "--table");
}

void choose_table(Draft& draft, int numbering, const Options& options, const Draft* above) {
  const auto* cell = cell_with_table(draft);
  if (numbering > 1) {
    draft.table = table_of_reference(draft.address, static_cast<std::uint32_t>(numbering / 4)).value_or(Table::holding);
    mark_other_tables(draft);
  } else if (!options.table.empty()) {
    for (const auto choice : {Table::coil, Table::discrete, Table::input}) {
      if (options.table == name(choice)) draft.table = choice;
    }
  } else if ((cell == nullptr || cell->is_shared()) && draft.address.bits && above != nullptr &&
             above->address.number == draft.address.number) {
    draft.table = above->table;
    for (const auto& mark : above->marks) {
      if (mark.flag == "--table") draft.assume(mark.text, mark.flag);
    }
  } else if (cell != nullptr &&
             (!cell->is_shared() || ((*draft.entry)["function"] + (*draft.entry)["table"]).empty())) {
    take_stated_table(draft, *cell);
  } else {
    guess_table(draft);
  }
  if (is_word("write_only", (*draft.entry)["access"])) draft.declined = "it cannot be read";
}

}  // namespace

int choose_tables(std::vector<Draft>& drafts, const Options& options) {
  const int numbering = options.numbering ? *options.numbering : find_numbering(drafts);
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    auto& draft = drafts[i];
    const auto earlier_cause = draft.declined;
    choose_table(draft, numbering, options, i > 0 ? &drafts[i - 1] : nullptr);
    if (!earlier_cause.empty()) draft.declined = earlier_cause;
    for (const auto& cell : draft.cells) {
      if (!options.numbering && cell.said->has(Cue::address))
        draft.assume(fmt::format("Addresses count from {}, whatever {} says.", numbering, cell.quoted()),
                     "--numbering");
    }
  }
  return numbering;
}

}  // namespace cooling::commission::import
