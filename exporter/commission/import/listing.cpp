#include "exporter/commission/import/listing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "exporter/commission/import/cells.hpp"
#include "exporter/commission/import/table_reader.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {

std::string Cell::quoted() const {
  const auto text = shortened(said->text, 120);
  if (is("heading")) return fmt::format("the heading \"{}\"", name_of(*column));
  return is_shared() ? fmt::format("the note \"{}\"", text)
                     : fmt::format("\"{}\" under \"{}\"", text, name_of(*column));
}

bool is_typed_as_bit(const std::vector<Cell>& cells) {
  return std::ranges::any_of(cells, [](const Cell& cell) {
    return cell.is("type") &&
           (cell.said->type.width == 1U || std::ranges::any_of(cell.said->tables, modbus::holds_bits));
  });
}

const std::string& Entry::operator[](std::string_view meaning) const {
  static const std::string nothing;
  const auto found = std::ranges::find_if(cells, [&](const Cell& cell) { return cell.is(meaning); });
  return found == cells.end() ? nothing : found->said->text;
}

Cell Listing::cell(const Column* column, const std::string& text) {
  const auto& meaning = column->meaning;
  if (meaning == "address" || meaning == "bit" || meaning == "device" || meaning == "slave")
    return {column, &plain_texts_.emplace_back(Statement{.text = text})};
  // A number under "Min" or "Default" says what "default 22" does in a remark.
  const auto whole = meaning == "range" && parse_decimal(text) ? "default " + text : text;
  const auto [statement, is_new] = statements_.try_emplace({role_of(meaning), whole});
  if (is_new) {
    statement->second = read_statement(whole, role_of(meaning));
    statement->second.text = text;
  }
  return {column, &statement->second};
}

Listing::Listing(const std::vector<text::Table>& tables, const Options& options, Imported& report) {
  std::vector<std::string> names;
  std::vector<Cell> notes;
  std::size_t tried = 0;
  bool found = false;
  for (const auto& table : tables) {
    names.push_back(tidy(table.name));
    if (!options.sheet.empty() && options.sheet != table.name && options.sheet != std::to_string(names.size()))
      continue;
    ++tried;
    if (table.hidden && options.sheet.empty()) {
      report.remarks.push_back(fmt::format("sheet \"{:.60}\" is hidden, and not read; --sheet reads it", names.back()));
    } else if (read_table(table, options, *this, report, notes)) {
      found = true;
    } else {
      report.remarks.push_back(fmt::format("sheet \"{:.60}\" has no columns of addresses and titles", names.back()));
    }
  }
  if (tried == 0)
    throw Stop(fmt::format("there is no sheet \"{}\"; the sheets are {}", options.sheet, fmt::join(names, ", ")));
  if (!found) {
    throw Stop(
        "no row has headings for both an address and a title, such as 寄存器地址 and 参数名称. Name the columns, as in "
        "--header-row 1 --column address=A --column title=B");
  }
  for (auto& entry : entries) entry.cells.insert(entry.cells.end(), notes.begin(), notes.end());
}

}  // namespace cooling::commission::import
