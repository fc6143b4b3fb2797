#include "exporter/generate/grafana/panel.hpp"

#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include "exporter/generate/grafana/promql.hpp"

namespace cooling::generate::grafana {
namespace {

using Json = nlohmann::ordered_json;

bool has_history(View view) { return view == View::graph || view == View::timeline; }
bool has_boxes(View view) { return view == View::tiles || view == View::list; }
bool has_rows(View view) { return has_boxes(view) || view == View::table; }

Json fixed_colour(std::string_view colour) { return {{"mode", "fixed"}, {"fixedColor", colour}}; }

Json property(std::string_view id, const Json& value) { return {{"id", id}, {"value", value}}; }

Json override_for(std::string_view matcher, std::string_view name, const Json& properties) {
  return {{"matcher", {{"id", matcher}, {"options", name}}}, {"properties", properties}};
}

Json targets(const Panel& panel, bool fleet, const Input& input) {
  auto all = Json::array();
  for (const auto& query : panel.queries) {
    Json target{{"refId", ref_id(all.size())},
                {"expr", expand(query.expr, fleet)},
                {"instant", !has_history(panel.view)},
                {"range", has_history(panel.view)}};
    if (has_rows(panel.view)) target["format"] = "table";
    if (!query.legend.en.empty()) target["legendFormat"] = input.text(query.legend);
    all.push_back(target);
  }
  return all;
}

Json mappings(const std::vector<Mapping>& list, const Input& input) {
  auto all = Json::array();
  for (const auto& mapping : list) {
    auto result = Json::object();
    if (mapping.text) result["text"] = input.text(*mapping.text);
    if (!mapping.colour.empty()) result["color"] = mapping.colour;
    if (mapping.match == Mapping::Match::regex) {
      all.push_back({{"type", "regex"}, {"options", {{"pattern", mapping.from}, {"result", result}}}});
    } else if (mapping.match == Mapping::Match::at_least) {
      all.push_back(
          {{"type", "range"}, {"options", {{"from", std::stod(mapping.from)}, {"to", nullptr}, {"result", result}}}});
    } else {
      if (all.empty() || all.back()["type"] != "value") all.push_back({{"type", "value"}});
      all.back()["options"][mapping.from] = result;
    }
  }
  return all;
}

Json defaults(const Panel& panel, const Input& input) {
  auto config = Json::object();
  if (!panel.unit.empty()) config["unit"] = panel.unit;
  if (panel.decimals) config["decimals"] = *panel.decimals;
  if (panel.min) config["min"] = *panel.min;
  if (has_boxes(panel.view) || panel.view == View::figure) config["noValue"] = input.text(panel.no_data);
  if (!panel.link.empty()) config["links"].push_back({{"title", "${__data.fields.device}"}, {"url", panel.link}});
  if (!panel.mappings.empty()) config["mappings"] = mappings(panel.mappings, input);
  if (panel.view == View::graph) {
    config["color"] = {{"mode", "palette-classic"}};
    config["custom"] = {{"lineWidth", 2}, {"showPoints", "never"}, {"spanNulls", false}};
    return config;
  }
  // Grafana's own default is green.
  config["color"] = fixed_colour(panel.colour);
  if (panel.view == View::timeline) config["custom"] = {{"fillOpacity", 100}};
  return config;
}

Json properties(const Field& field, const Panel& panel, const Input& input) {
  auto all = Json::array();
  if (!field.title.en.empty()) {
    const auto opened = boost::replace_all_copy(input.text(field.title), "{{", "${__data.fields[\"");
    all.push_back(property("displayName", boost::replace_all_copy(opened, "}}", "\"]}")));
  }
  // The panel's unit would apply to columns of text too, and a date's unit turns those into "NaN".
  if (!field.unit.en.empty()) all.push_back(property("unit", input.text(field.unit)));
  // Grafana would put the words for "no data" into an empty cell.
  if (has_boxes(panel.view) && &field != &panel.fields.back()) all.push_back(property("noValue", ""));
  if (!field.mappings.empty()) all.push_back(property("mappings", mappings(field.mappings, input)));
  return all;
}

Json overrides(const Panel& panel, const Input& input) {
  auto all = Json::array();
  for (std::size_t index = 0; index < panel.queries.size(); ++index) {
    const auto& query = panel.queries[index];
    if (!query.dashed) continue;
    auto line = Json::array({property("custom.lineStyle", {{"fill", "dash"}, {"dash", {10, 10}}})});
    if (!query.colour.empty()) line.push_back(property("color", fixed_colour(query.colour)));
    all.push_back(override_for("byFrameRefID", ref_id(index), line));
  }
  for (const auto& field : panel.fields)
    all.push_back(override_for("byName", field.name, properties(field, panel, input)));
  return all;
}

Json transformations(const Panel& panel) {
  auto all = Json::array();
  const auto add = [&](std::string_view id, const Json& options) { all.push_back({{"id", id}, {"options", options}}); };
  // Rows of different queries become one where none of their labels differ.
  if (panel.queries.size() > 1) add("merge", Json::object());
  for (const auto& name : panel.sort_by) add("sortBy", {{"sort", Json::array({{{"field", name}}})}});
  if (panel.view == View::table) add("organize", {{"excludeByName", {{"Time", true}}}});
  return all;
}

Json stat_options(const Panel& panel) {
  Json reduce{{"calcs", {"last"}}};
  if (has_boxes(panel.view)) {
    reduce["values"] = true;
    // Grafana looks for the value's column by its title, which here refers to the other columns.
    reduce["fields"] = "/^" + panel.fields.back().name + "$|__data/";
    reduce["limit"] = panel.view == View::list ? 7 : 1000;
  }
  Json sizes{{"titleSize", panel.title_size}};
  if (panel.value_size) sizes["valueSize"] = *panel.value_size;
  return {{"reduceOptions", reduce},
          {"orientation", panel.view == View::list ? "horizontal" : "auto"},
          {"textMode", "value_and_name"},
          {"colorMode", "background_solid"},
          {"graphMode", "none"},
          {"justifyMode", panel.view == View::tiles ? "center" : "auto"},
          {"wideLayout", panel.view != View::tiles},
          {"text", sizes}};
}

Json options(const Panel& panel) {
  switch (panel.view) {
    case View::table: return {{"showHeader", true}, {"cellHeight", "sm"}};
    case View::graph:
      // Grafana's usual "lastNotNull" would go on showing a dead unit's last reading.
      return {{"legend", {{"showLegend", true}, {"displayMode", "list"}, {"placement", "bottom"}, {"calcs", {"last"}}}},
              {"tooltip", {{"mode", "multi"}, {"sort", "desc"}}}};
    case View::timeline: return {{"showValue", "auto"}, {"mergeValues", true}, {"legend", {{"showLegend", false}}}};
    default: return stat_options(panel);
  }
}

}  // namespace

Panel Panel::sized(int columns, int rows) const {
  auto panel = *this;
  panel.width = columns;
  panel.height = rows;
  return panel;
}

Json to_json(const Panel& panel, bool fleet, const Input& input) {
  constexpr std::array types{"stat", "stat", "stat", "table", "timeseries", "state-timeline"};
  Json json{{"type", types.at(static_cast<std::size_t>(panel.view))}, {"title", input.text(panel.title)}};
  if (!panel.description.en.empty()) json["description"] = input.text(panel.description);
  json["datasource"] = {{"type", "prometheus"}, {"uid", datasource_variable}};
  // At a year's range this makes a step of one day, whose mean has no daily cycle in it.
  if (panel.view == View::graph) json["maxDataPoints"] = 300;
  json["targets"] = targets(panel, fleet, input);
  if (has_rows(panel.view)) json["transformations"] = transformations(panel);
  json["fieldConfig"] = {{"defaults", defaults(panel, input)}, {"overrides", overrides(panel, input)}};
  json["options"] = options(panel);
  return json;
}

}  // namespace cooling::generate::grafana
