#include "exporter/generate/grafana/panel.hpp"

#include <array>
#include <nlohmann/json.hpp>

namespace cooling::generate::grafana {
namespace {

using Json = nlohmann::ordered_json;

// Left to itself Grafana would shrink a name to 14 pixels on a wall of 40 units. At a set size the name wraps instead.
constexpr int title_size = 24;

bool has_history(View view) { return view == View::graph || view == View::timeline; }
bool has_boxes(View view) { return view == View::tiles || view == View::list; }

std::string ref_id(std::size_t index) { return std::string(1, static_cast<char>('A' + index)); }

Json fixed_colour(std::string_view colour) { return {{"mode", "fixed"}, {"fixedColor", colour}}; }

Json property(std::string_view id, const Json& value) { return {{"id", id}, {"value", value}}; }

Json override_for(std::string_view matcher, std::string_view name, const Json& properties) {
  return {{"matcher", {{"id", matcher}, {"options", name}}}, {"properties", properties}};
}

Json targets(const Panel& panel) {
  auto all = Json::array();
  for (const auto& query : panel.queries) {
    Json target{{"refId", ref_id(all.size())},
                {"expr", query.expr},
                {"instant", !has_history(panel.view)},
                {"range", has_history(panel.view)}};
    if (!panel.columns.empty()) target["format"] = "table";
    if (!query.legend.empty()) target["legendFormat"] = query.legend;
    all.push_back(target);
  }
  return all;
}

Json mappings(const std::vector<Mapping>& list) {
  auto all = Json::array();
  for (const auto& mapping : list) {
    auto result = Json::object();
    if (mapping.text) result["text"] = *mapping.text;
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

Json defaults(const Panel& panel) {
  auto config = Json::object();
  if (!panel.unit.empty()) config["unit"] = panel.unit;
  if (panel.decimals) config["decimals"] = *panel.decimals;
  if (panel.min) config["min"] = *panel.min;
  if (!panel.no_data.empty()) config["noValue"] = panel.no_data;
  if (!panel.mappings.empty()) config["mappings"] = mappings(panel.mappings);
  if (panel.view == View::graph) {
    config["color"] = {{"mode", "palette-classic"}};
    config["custom"] = {{"lineWidth", 2}, {"showPoints", "never"}, {"spanNulls", false}};
    return config;
  }
  // Whatever no mapping claims, a missing result included, gets this. Grafana's own default is green.
  config["color"] = fixed_colour(colour::lost);
  if (panel.view == View::timeline) config["custom"] = {{"fillOpacity", 100}};
  return config;
}

Json overrides(const Panel& panel) {
  auto all = Json::array();
  for (std::size_t index = 0; index < panel.queries.size(); ++index) {
    if (!panel.queries[index].dashed) continue;
    const auto dashes = property("custom.lineStyle", {{"fill", "dash"}, {"dash", {10, 10}}});
    all.push_back(override_for("byFrameRefID", ref_id(index), Json::array({dashes})));
  }
  for (const auto& column : panel.columns) {
    auto properties = Json::array();
    if (!column.mappings.empty()) properties.push_back(property("mappings", mappings(column.mappings)));
    if (!column.mappings.empty() && panel.view == View::table)
      properties.push_back(property("custom.cellOptions", {{"type", "color-background"}, {"mode", "basic"}}));
    if (!column.link.empty())
      properties.push_back(property("links", Json::array({{{"title", column.heading}, {"url", column.link}}})));
    if (!properties.empty()) all.push_back(override_for("byName", column.label, properties));
  }
  return all;
}

Json transformations(const Panel& panel) {
  auto names = Json::array();
  auto places = Json::object();
  auto headings = Json::object();
  for (const auto& column : panel.columns) {
    places[column.label] = names.size();
    names.push_back(column.label);
    if (!column.heading.empty()) headings[column.label] = column.heading;
  }
  return Json::array({
      {{"id", "sortBy"}, {"options", {{"sort", Json::array({{{"field", panel.sort_by}}})}}}},
      {{"id", "filterFieldsByName"}, {"options", {{"include", {{"names", names}}}}}},
      {{"id", "organize"}, {"options", {{"indexByName", places}, {"renameByName", headings}}}},
  });
}

Json stat_options(const Panel& panel) {
  Json reduce{{"calcs", {"last"}}};
  if (has_boxes(panel.view)) {
    reduce["values"] = true;
    reduce["fields"] = "/^" + panel.columns.back().label + "$/";
    reduce["limit"] = panel.most_boxes;
  }
  Json sizes{{"titleSize", title_size}};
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

Json to_json(const Panel& panel) {
  constexpr std::array types{"stat", "stat", "stat", "table", "timeseries", "state-timeline"};
  Json json{{"type", types.at(static_cast<std::size_t>(panel.view))}, {"title", panel.title}};
  if (!panel.description.empty()) json["description"] = panel.description;
  json["datasource"] = {{"type", "prometheus"}, {"uid", datasource_variable}};
  json["targets"] = targets(panel);
  if (!panel.columns.empty()) json["transformations"] = transformations(panel);
  json["fieldConfig"] = {{"defaults", defaults(panel)}, {"overrides", overrides(panel)}};
  json["options"] = options(panel);
  return json;
}

}  // namespace cooling::generate::grafana
