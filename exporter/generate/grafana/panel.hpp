// The few kinds of panel that the dashboards are made of, and their form in Grafana's JSON.
#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cooling::generate::grafana {

// Grafana writes on amber in black and on the others in white.
namespace colour {
constexpr std::string_view good = "#1F7A33";
constexpr std::string_view idle = "#1F60C4";
constexpr std::string_view warning = "#FFC933";
constexpr std::string_view critical = "#C4162A";
constexpr std::string_view lost = "#8F3BB8";
constexpr std::string_view neutral = "#464C54";
}  // namespace colour

enum class View : std::uint8_t {
  tiles,   // a box for each series of one query, in a grid
  list,    // the same, one below another
  figure,  // one number
  table,
  graph,
  timeline
};

struct Query {
  std::string expr;
  std::string legend;
  bool dashed = false;
};

struct Mapping {
  enum class Match : std::uint8_t { value, regex, at_least };

  std::string from;
  std::optional<std::string> text;
  std::string_view colour;
  Match match = Match::value;
};

// A label of the query's result, or "Value". In tiles and lists the last is the value, and the others make its title.
struct Column {
  std::string label;
  std::string heading;
  std::vector<Mapping> mappings;
  std::string link;
};

struct Panel {
  View view = View::graph;
  std::string title;
  std::string description;  // Markdown, so never a map's text
  int width = 12;           // of 24 columns
  int height = 8;           // in rows of 38 pixels
  std::vector<Query> queries;
  std::string unit;
  std::optional<int> decimals;
  std::optional<double> min;
  std::vector<Mapping> mappings;
  std::vector<Column> columns;
  std::string sort_by;
  int most_boxes = 1000;
  std::optional<int> value_size;  // in pixels; without it, as large as fits
  std::string no_data;
};

constexpr std::string_view datasource_variable = "${datasource}";

// All but the panel's id and place.
nlohmann::ordered_json to_json(const Panel& panel);

}  // namespace cooling::generate::grafana
