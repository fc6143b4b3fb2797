// An xlsx file is a zip of XML parts. This takes from them each cell as a reader of the workbook sees it.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "drivers/text/encoding.hpp"
#include "drivers/text/number_format.hpp"
#include "drivers/text/table.hpp"
#include "drivers/text/xml.hpp"
#include "drivers/text/zip.hpp"

namespace cooling::text {
namespace {

constexpr std::size_t cell_overhead = 32;  // of a string, even an empty one
constexpr std::size_t longest_format = 255;
constexpr std::size_t most_comments = 1000;

bool is_on(const XmlAttributes& property) { return property["val"].empty() || property.is_true("val"); }

std::size_t number_in(const std::string& attribute) {
  std::size_t number = 0;
  parse_number(attribute, number);
  return number;
}

// "_x000D_" is a carriage return.
std::string unescaped(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::uint32_t code = 0;
    const bool escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
                        parse_number(text.substr(2, 4), code, 16) && (code < 0xD800 || code > 0xDFFF);
    if (escape) append_utf8(plain, code);
    if (!escape) plain += text[0];
    text.remove_prefix(escape ? 7 : 1);
  }
  return plain;
}

// A string without what is struck through. A run that has no font of its own follows its cell's.
struct RichText {
  std::string in_plain_cell;
  std::string in_struck_cell;
  bool has_struck_run = false;
};

// Gathers the <t> and <v> elements of one cell or shared string, without phonetic guides.
class TextReader {
 public:
  void begin(std::string_view name, const XmlAttributes& attributes) {
    if (name == "c" || name == "si" || name == "comment" || name == "txBody") *this = {};
    if (name == "r") own_font_ = struck_ = raised_ = false;
    if (name == "rPr") own_font_ = true;
    if (name == "strike") struck_ = is_on(attributes);
    if (name == "vertAlign") raised_ = attributes["val"] == "superscript";
    if (name == "rPh") in_phonetics_ = true;
    in_text_ = !in_phonetics_ && (name == "t" || name == "v");
    // A footnote's number must not become a digit of what it stands behind.
    if (raised_) add("^");
  }
  void end(std::string_view name) {
    if (name == "rPh") in_phonetics_ = false;
    if (name == "p") text_.in_plain_cell += ' ';
    in_text_ = false;
  }
  void add(std::string_view piece) {
    if (!in_text_) return;
    text_.has_struck_run = text_.has_struck_run || struck_;
    if (!struck_) text_.in_plain_cell += piece;
    if (!struck_ && own_font_) text_.in_struck_cell += piece;
    if (text_.in_plain_cell.size() > longest_cell)
      throw TableError(fmt::format("a cell is longer than the limit of {} bytes", longest_cell));
  }
  RichText text() const {
    return {unescaped(text_.in_plain_cell), unescaped(text_.in_struck_cell), text_.has_struck_run};
  }

 private:
  RichText text_;
  bool in_text_ = false;
  bool in_phonetics_ = false;
  bool own_font_ = false;
  bool struck_ = false;
  bool raised_ = false;
};

struct Style {
  std::string format;
  bool struck = false;
};

std::vector<Style> styles_in(const std::string& xml, UnpackedBytes& unpacked) {
  std::vector<Style> styles;
  std::map<std::size_t, std::string> formats;
  std::vector<bool> struck_fonts;
  std::string list;
  const auto begin = [&](std::string_view name, const XmlAttributes& attributes) {
    if (name == "numFmts" || name == "fonts" || name == "cellXfs") list = name;
    if (list == "fonts" && name == "font") struck_fonts.push_back(false);
    if (list == "fonts" && name == "strike" && !struck_fonts.empty()) struck_fonts.back() = is_on(attributes);
    if (!(list == "numFmts" && name == "numFmt") && !(list == "cellXfs" && name == "xf")) return;
    unpacked.add(cell_overhead + longest_format);
    const auto id = number_in(attributes["numFmtId"]);
    if (name == "numFmt") return void(formats[id] = attributes["formatCode"].substr(0, longest_format));
    const auto font = number_in(attributes["fontId"]);
    styles.push_back({formats.contains(id) ? formats[id] : std::string(built_in_format(static_cast<unsigned>(id))),
                      font < struck_fonts.size() && struck_fonts[font]});
  };
  walk_xml(xml, {begin, [&](std::string_view name) {
                   if (name == list) list.clear();
                 }});
  return styles;
}

struct CellPlace {
  std::size_t row = 0;
  std::size_t column = 0;  // from 1
};

// "AB12"
CellPlace cell_place(std::string_view name) {
  CellPlace place;
  for (; !name.empty() && name[0] >= 'A' && name[0] <= 'Z' && place.column < 20000; name.remove_prefix(1))
    place.column = place.column * 26 + static_cast<std::size_t>(name[0] - 'A' + 1);
  parse_number(name, place.row);
  return place;
}

class Workbook {
 public:
  explicit Workbook(Zip& zip) : styles_(styles_in(zip.part("xl/styles.xml"), unpacked_)) {
    walk(
        zip.part("xl/sharedStrings.xml"), [](auto, const auto&) {},
        [&](std::string_view name) {
          if (name != "si") return;
          unpacked_.add(2 * cell_overhead);
          strings_.push_back(reader_.text());
        });
  }

  void read_sheet(const std::string& xml, Table& table) {
    rows_.clear();
    at_ = {};
    const auto begin = [&](std::string_view name, const XmlAttributes& attributes) {
      if (name == "col" && attributes.is_true("hidden")) {
        const auto last = std::min(number_in(attributes["max"]), most_columns);
        for (auto column = std::max<std::size_t>(number_in(attributes["min"]), 1); column <= last; ++column)
          table.hidden_columns.set(column - 1);
      }
      if (name == "row") begin_row(attributes);
      if (name == "c") begin_cell(attributes);
      if (name == "f") is_formula_ = true;
      if (name == "mergeCell") fill_down(attributes["ref"]);
    };
    walk(xml, begin, [&](std::string_view name) {
      if (name == "c") end_cell();
    });
    for (auto& [number, row] : rows_) table.rows.push_back(std::move(row));
  }

  // A part with the comments of cells, or a drawing with text boxes.
  void read_comments(const std::string& xml, Table& table) {
    std::size_t row = 0;
    const auto begin = [&](std::string_view name, const XmlAttributes& attributes) {
      if (name == "comment") row = cell_place(attributes["ref"]).row;
    };
    walk(xml, begin, [&](std::string_view name) {
      if (name != "comment" && name != "txBody") return;
      if (++comment_count_ > most_comments)
        throw TableError(fmt::format("more comments and text boxes than the limit of {}", most_comments));
      table.comments.emplace(row, reader_.text().in_plain_cell);
    });
  }

 private:
  void walk(const std::string& xml, const decltype(XmlVisitor::begin)& begin, const decltype(XmlVisitor::end)& end) {
    walk_xml(xml, {[&](std::string_view name, const XmlAttributes& attributes) {
                     reader_.begin(name, attributes);
                     begin(name, attributes);
                   },
                   [&](std::string_view name) {
                     reader_.end(name);
                     end(name);
                   },
                   [&](std::string_view piece) { reader_.add(piece); }});
  }

  void begin_row(const XmlAttributes& attributes) {
    at_ = {attributes["r"].empty() ? at_.row + 1 : cell_place(attributes["r"]).row};
    in_hidden_row_ = attributes.is_true("hidden") || attributes["ht"] == "0";
  }

  void begin_cell(const XmlAttributes& attributes) {
    at_.column = attributes["r"].empty() ? at_.column + 1 : cell_place(attributes["r"]).column;
    type_ = attributes["t"];
    const auto style = number_in(attributes["s"]);
    style_ = style < styles_.size() ? styles_[style] : Style{};
    is_formula_ = false;
  }

  void end_cell() {
    auto text = reader_.text();
    auto& shown = text.in_plain_cell;
    if (double number = 0; (type_.empty() || type_ == "n") && parse_number(shown, number)) {
      shown = formatted(number, style_.format);
    } else if (type_ == "b") {
      shown = shown == "1" ? "true" : "false";
    } else if (std::size_t index = 0; type_ == "s") {
      text = parse_number(shown, index) && index < strings_.size() ? strings_[index] : RichText{};
    } else if (is_formula_ && shown.empty() && type_ != "str") {
      shown = "#N/A";  // the program that wrote the file left the result out
    }
    if (shown.empty() && !text.has_struck_run) return;
    auto& row = put(at_, style_.struck ? text.in_struck_cell : shown);
    row.hidden = in_hidden_row_;
    row.struck = row.struck || style_.struck || text.has_struck_run;
  }

  Row& put(CellPlace at, const std::string& text) {
    if (at.column > most_columns)
      throw TableError(fmt::format("row {}: more columns than the limit of {}", at.row, most_columns));
    if (!rows_.contains(at.row) && ++row_count_ > most_rows)
      throw TableError(fmt::format("more rows than the limit of {}", most_rows));
    auto& row = rows_.try_emplace(at.row, Row{at.row}).first->second;
    if (at.column == 0) return row;
    const auto width = std::max(row.cells.size(), at.column);
    unpacked_.add(text.size() + (width - row.cells.size()) * cell_overhead);
    row.cells.resize(width);
    row.cells[at.column - 1] = text;
    return row;
  }

  // A cell that is merged downwards holds for each of its rows. One merged sideways stays in its first column.
  void fill_down(const std::string& range) {
    const auto first = cell_place(range.substr(0, range.find(':')));
    const auto last = cell_place(range.substr(range.find(':') + 1));
    auto row = rows_.find(first.row);
    if (row == rows_.end() || first.column == 0 || row->second.cells.size() < first.column) return;
    const auto text = row->second.cells[first.column - 1];
    if (text.empty()) return;
    for (++row; row != rows_.end() && row->first <= last.row; ++row) put({row->first, first.column}, text);
  }

  UnpackedBytes unpacked_;
  std::vector<Style> styles_;
  std::vector<RichText> strings_;
  TextReader reader_;
  std::map<std::size_t, Row> rows_;
  std::size_t row_count_ = 0;
  std::size_t comment_count_ = 0;
  CellPlace at_;
  std::string type_;
  Style style_;
  bool is_formula_ = false;
  bool in_hidden_row_ = false;
};

// The parts that hold a sheet's comments and its drawing. It has one of each at most.
std::map<std::string, std::string> comment_parts(Zip& zip, const std::filesystem::path& sheet) {
  std::map<std::string, std::string> parts;
  const auto folder = sheet.parent_path();
  const auto begin = [&](std::string_view /*name*/, const XmlAttributes& attributes) {
    const auto type = std::filesystem::path(attributes["Type"]).filename().string();
    if (type == "comments" || type == "drawing")
      parts[type] = (folder / attributes["Target"]).lexically_normal().relative_path().string();
  };
  walk_xml(zip.part((folder / "_rels" / sheet.filename()).string() + ".rels"), {begin});
  return parts;
}

}  // namespace

std::vector<Table> parse_xlsx(std::string_view bytes) {
  constexpr std::size_t most_sheets = 256;
  Zip zip(bytes);
  std::map<std::string, std::string> parts;
  walk_xml(zip.part("xl/_rels/workbook.xml.rels"), {[&](std::string_view name, const XmlAttributes& attributes) {
             const auto target = attributes["Target"];
             if (name == "Relationship")
               parts[attributes["Id"]] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
           }});
  std::vector<Table> tables;
  std::vector<std::string> sheet_parts;
  walk_xml(zip.part("xl/workbook.xml"), {[&](std::string_view name, const XmlAttributes& attributes) {
             if (name != "sheet") return;
             if (tables.size() == most_sheets)
               throw TableError(fmt::format("more sheets than the limit of {}", most_sheets));
             const auto state = attributes["state"];
             tables.push_back({.name = unescaped(attributes["name"]), .hidden = !state.empty() && state != "visible"});
             sheet_parts.push_back(parts[attributes["id"]]);
           }});
  if (tables.empty()) {
    throw TableError(
        "this is a Word file or another archive, not xlsx; copy the table into a spreadsheet, and save that as CSV");
  }
  Workbook workbook(zip);
  for (std::size_t i = 0; i < tables.size(); ++i) {
    workbook.read_sheet(zip.part(sheet_parts[i]), tables[i]);
    for (const auto& [type, part] : comment_parts(zip, sheet_parts[i]))
      workbook.read_comments(zip.part(part), tables[i]);
  }
  return tables;
}

}  // namespace cooling::text
