// The few kinds of panel that the dashboards are made of, and their form in Grafana's JSON.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "exporter/generate/generate.hpp"
#include "exporter/generate/titles.hpp"

namespace cooling::generate::grafana {

// Grafana writes on amber in black and on the others in white.
namespace colour {
constexpr std::string_view good = "#1F7A33";
constexpr std::string_view idle = "#1F60C4";
constexpr std::string_view warning = "#FFC933";
constexpr std::string_view critical = "#C4162A";
constexpr std::string_view lost = "#8F3BB8";
constexpr std::string_view calm = "#0B6E75";  // known trouble that someone has in hand
constexpr std::string_view neutral = "#464C54";
}  // namespace colour

// Tiles are a box for each row of the queries' merged tables, in a grid; a list is the same in one column.
enum class View : std::uint8_t { tiles, list, figure, table, graph, timeline };

struct Query {
  std::string expr;
  Text legend;
  bool dashed = false;
  std::string_view colour;
};

struct Mapping {
  enum class Match : std::uint8_t { value, regex, at_least };

  std::string from;
  std::optional<Text> text;
  std::string_view colour;
  Match match = Match::value;
};

// A series by its legend, or a table's column. In tiles and lists the last is the value, and its title is the box's.
struct Field {
  std::string name;
  Text title;  // `{{name}}` is what that column shows in the same row
  std::vector<Mapping> mappings;
  Text unit;
};

struct Panel {
  View view = View::graph;
  Text title;
  Text description;  // Markdown, so never a map's text
  int width = 12;    // of 24 columns
  int height = 8;    // in rows of 38 pixels
  std::vector<Query> queries;
  std::string unit;
  std::optional<int> decimals;
  std::optional<double> min;
  std::vector<Mapping> mappings;
  std::vector<Field> fields;
  std::vector<std::string> sort_by;  // the last decides first, and an empty cell comes last
  std::string link;                  // of each box
  int title_size = 24;               // left to itself Grafana would shrink a long name; at a set size it wraps instead
  std::optional<int> value_size;     // in pixels; without it, as large as fits
  Text no_data{"NO DATA", "无数据"};
  std::string_view colour = colour::lost;  // of a missing result, and of any that no mapping claims

  Panel sized(int columns, int rows) const;
};

constexpr std::string_view datasource_variable = "${datasource}";

inline std::string ref_id(std::size_t query) { return std::string(1, static_cast<char>('A' + query)); }

// A map's text for a title or a unit. With a map's name beside it, it fits the 189 characters that Grafana allows.
inline Text plain_text(const Text& text) { return literal(text, 120, "${}["); }

// All but the panel's id and place.
nlohmann::ordered_json to_json(const Panel& panel, bool fleet, const Input& input);

}  // namespace cooling::generate::grafana
