#include "drivers/text/table.hpp"

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>

#include "drivers/text/encoding.hpp"
#include "drivers/text/text_file.hpp"

namespace cooling::text {
namespace {

struct Split {
  Table table;
  Row row{1};
  std::string error;  // the first; libcsv is C, so nothing is thrown through it

  void refuse(const std::string& cause) {
    if (error.empty()) error = fmt::format("row {}: {}", row.number, cause);
  }
  void add_cell(std::string_view cell) {
    if (cell.size() > longest_cell)
      refuse(fmt::format("a cell is longer than the limit of {} bytes; is a quote left open?", longest_cell));
    if (row.cells.size() < most_columns) return void(row.cells.emplace_back(cell));
    if (!cell.empty()) refuse(fmt::format("more columns than the limit of {}", most_columns));
  }
  void end_row() {
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (!row.cells.empty() && table.rows.size() == most_rows)
      refuse(fmt::format("more rows than the limit of {}", most_rows));
    if (!row.cells.empty() && table.rows.size() < most_rows) table.rows.push_back(row);
    row = {row.number + 1};
  }
};

Split split_by(char separator, std::string_view text) {
  Split split;
  const auto on_cell = [](void* cell, std::size_t size, void* into) {
    static_cast<Split*>(into)->add_cell({static_cast<const char*>(cell), size});
  };
  const auto on_row = [](int /*end*/, void* into) { static_cast<Split*>(into)->end_row(); };
  csv_parser parser{};
  csv_init(&parser, CSV_REPALL_NL);
  csv_set_delim(&parser, static_cast<unsigned char>(separator));
  csv_set_space_func(&parser, [](unsigned char c) { return c == ' ' ? 1 : 0; });
  csv_set_blk_size(&parser, longest_cell);
  csv_parse(&parser, text.data(), text.size(), on_cell, on_row, &split);
  // A stray quote within a cell is text, but one that is never closed has swallowed the rows after it.
  csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI);
  if (csv_fini(&parser, on_cell, on_row, &split) != 0) split.refuse("a quote is never closed");
  csv_free(&parser);
  return split;
}

// The right separator splits many rows into many cells. Decimal commas and commas in remarks split fewer.
std::size_t separations(const Table& table) {
  std::size_t count = 0;
  for (const auto& row : table.rows) count += std::min<std::size_t>(row.cells.size() - 1, 3);
  return count;
}

// Excel's first line "sep=;" names it, and is taken off.
char take_separator(std::string_view& text) {
  const auto first_line = text.substr(0, text.find('\n'));
  const auto named = first_line.substr(first_line.starts_with('"') ? 1 : 0);
  if (named.size() > 4 && lower_case(named.substr(0, 4)) == "sep=") {
    text.remove_prefix(first_line.size());
    return named[4];
  }
  std::pair<std::size_t, char> best{0, ','};
  for (const char separator : {'\t', ';', ',', '|'}) {
    const auto count = separations(split_by(separator, text.substr(0, 65536)).table);
    if (count > best.first) best = {count, separator};
  }
  return best.second;
}

// In a Western code page most bytes above 127 stand alone among ASCII. In GBK and UTF-8 they come in runs.
bool is_western(std::string_view bytes) {
  if (bytes.find('\0') != std::string_view::npos || to_utf8(bytes, Encoding::utf8).whole) return false;
  const auto is_high = [](unsigned char c) { return c >= 0x80; };
  std::ptrdiff_t lead_of_singles = 0;
  for (const auto* at = bytes.begin(); (at = std::find_if(at, bytes.end(), is_high)) != bytes.end();) {
    const std::string_view run(at, std::find_if_not(at, bytes.end(), is_high));
    if (run.size() > 3 || to_utf8(run, Encoding::utf8).whole) return false;
    // GBK's signs, such as ℃, begin with A1.
    lead_of_singles += run.size() == 1 ? 1 : run[0] == '\xA1' ? -2 : 0;
    at = run.end();
  }
  return lead_of_singles > 0;
}

// Windows-1252 is Latin-1 with these in place of its control characters.
std::string from_windows_1252(std::string_view bytes) {
  constexpr std::u32string_view from_128 = U"€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";
  std::string text = "\xEF\xBB\xBF";
  for (const unsigned char c : bytes) append_utf8(text, c >= 0x80 && c < 0xA0 ? from_128[c - 0x80U] : c);
  return text;
}

std::vector<Table> within_limits(std::vector<Table> tables) {
  std::size_t cells = 0;
  std::size_t bytes = 0;
  for (const auto& table : tables) {
    for (const auto& row : table.rows) {
      for (const auto& cell : row.cells) {
        cells += cell.empty() ? 0 : 1;
        bytes += cell.size();
      }
    }
  }
  if (cells > most_cells) throw TableError(fmt::format("more cells than the limit of {}", most_cells));
  if (bytes > most_text) throw TableError(fmt::format("more text than the limit of {} MiB", most_text >> 20U));
  return tables;
}

}  // namespace

Table parse_csv(std::string_view text) {
  const char separator = take_separator(text);
  auto split = split_by(separator, text);
  if (!split.error.empty()) throw TableError(split.error);
  return std::move(split.table);
}

std::vector<Table> read_tables(std::string_view bytes, const std::string& file, Problems& problems) {
  try {
    if (bytes.starts_with("PK\3\4")) return within_limits(parse_xlsx(bytes));
    if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
      throw TableError(
          "this is an .xls or .doc file, or has a password; open it, and save the table as CSV or as xlsx without a "
          "password");
    }
    if (bytes.starts_with("%PDF") || bytes.starts_with("{\\rtf")) {
      throw TableError(
          "this is a PDF or RTF document; open it in Word or WPS, copy the table into a spreadsheet, and save that as "
          "CSV");
    }
    const bool western = is_western(bytes);
    if (western) problems.warning({file}, "not UTF-8; read as Windows-1252 (Latin-1)");
    const auto text =
        western ? decode_text(from_windows_1252(bytes), file, problems) : decode_text(bytes, file, problems);
    if (text) return within_limits({parse_csv(*text)});
  } catch (const TableError& error) {
    problems.error({file}, error.what());
  }
  return {};
}

}  // namespace cooling::text
