#include "exporter/generate/grafana/dashboard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "exporter/generate/grafana/parts.hpp"
#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate::grafana {
namespace {

using Json = nlohmann::ordered_json;

constexpr int grid_width = 24;
constexpr std::string_view map_tag = "cooling-map";

Json placed_panels(const Dashboard& dashboard, const Input& input) {
  auto panels = Json::array();
  int top = 0;
  const auto place = [&](const Json& panel, int left, int width, int height) {
    panels.push_back({{"id", panels.size() + 1}, {"gridPos", {{"x", left}, {"y", top}, {"w", width}, {"h", height}}}});
    panels.back().update(panel);
    if (left + width == grid_width) top += height;
  };
  for (const auto& [title, all] : dashboard.sections) {
    if (!all.empty() && !title.en.empty())
      place({{"type", "row"}, {"title", input.text(title)}, {"collapsed", false}, {"panels", Json::array()}}, 0,
            grid_width, 1);
    for (auto next = all.begin(), end = next; next != all.end();) {
      int wanted = 0;
      for (; end != all.end() && wanted + end->width <= grid_width; ++end) wanted += end->width;
      const int height = std::ranges::max_element(next, end, {}, &Panel::height)->height;
      for (int before = 0; next != end; ++next) {
        const int left = before * grid_width / wanted;
        before += next->width;
        place(to_json(*next, dashboard.map.empty(), input), left, (before * grid_width / wanted) - left, height);
      }
    }
  }
  return panels;
}

Json variables(const Dashboard& dashboard, const Input& input) {
  const bool fleet = dashboard.map.empty();
  auto list = Json::array({{{"type", "datasource"},
                            {"name", "datasource"},
                            {"label", input.text({"Data source", "数据源"})},
                            {"query", "prometheus"}}});
  std::string matchers = fleet ? "" : fmt::format(R"(map="{}")", dashboard.map);
  const auto add = [&](std::string_view name, const map::Text& label) {
    const auto series = matchers.empty() ? "cooling_device_up" : "cooling_device_up{" + matchers + "}";
    // Asked only as the page loads. Later, Grafana would replace a room that has fallen silent by the first of the
    // rest.
    Json variable{{"type", "query"},
                  {"name", name},
                  {"label", input.text(label)},
                  {"datasource", {{"type", "prometheus"}, {"uid", datasource_variable}}},
                  {"query", fmt::format("label_values({}, {})", series, name)},
                  {"refresh", 1},
                  {"sort", 1}};
    // "All" is a pattern and not the list of values, which leaves out units without a room and exporters long dead.
    if (fleet) variable.update({{"multi", true}, {"includeAll", true}, {"allValue", ".*"}});
    if (fleet) variable["current"] = {{"text", "All"}, {"value", "$__all"}};
    list.push_back(variable);
    matchers += matchers.empty() ? "" : ", ";
    matchers += name == "room" ? "room=~`${room:regex}`" : fmt::format(R"({0}{1}"${0}")", name, fleet ? "=~" : "=");
  };
  add("job", {"Job", "任务"});
  add("instance", {"Exporter", "采集器"});
  if (fleet) add("room", {"Room", "机房"});
  add("device", {"Unit", "机组"});
  return list;
}

// Each graph shades the times when a finding fired. On the wall, warnings would shade everything.
Json annotations(const Dashboard& dashboard, const Input& input) {
  auto list = Json::array();
  for (const auto severity : {map::Severity::critical, map::Severity::warning}) {
    if (dashboard.uid == wall_uid && severity != map::Severity::critical) continue;
    const auto firing = fmt::format(R"(cooling_finding_info{{AROUND, state="firing", severity="{}"}})", name(severity));
    // A finding may begin and end within one step.
    const auto query = fmt::format("{0}\nor max_over_time({0}[$__interval])", firing);
    const auto expr = expand(dashboard.map.empty() ? query : of_the_unit(query), dashboard.map.empty());
    list.push_back({{"name", input.text(severity_word(severity))},
                    {"datasource", {{"type", "prometheus"}, {"uid", datasource_variable}}},
                    {"enable", true},
                    {"hide", dashboard.uid == wall_uid},
                    {"iconColor", severity_colour(severity)},
                    {"titleFormat", input.text({"{{title}}", "{{title_zh}}"})},
                    {"textFormat", input.text({"{{check}}", "{{check_zh}}"})},
                    {"tagKeys", "device,group,bus,room"},
                    {"expr", expr},
                    {"target", {{"refId", "Anno"}, {"expr", expr}}}});
  }
  return list;
}

Json links(const Dashboard& dashboard, const Input& input) {
  auto list = Json::array();
  const auto add = [&](std::string_view uid, const map::Text& title, const std::string& filters) {
    if (uid == dashboard.uid) return;
    list.push_back({{"type", "link"},
                    {"title", input.text(title)},
                    {"icon", "dashboard"},
                    {"url", fmt::format("/d/{}?${{datasource:queryparam}}{}", uid, filters)},
                    {"keepTime", uid != wall_uid}});
  };
  const std::string room = dashboard.map.empty() ? "&${room:queryparam}" : "";
  add(wall_uid, {"Wall", "监控大屏"}, room);
  add(bus_uid, {"Bus health", "总线状况"}, "&${job:queryparam}&${instance:queryparam}" + room);
  // Grafana passes all variables or none, and keeps a unit that it is passed even if that is of another model.
  list.push_back({{"type", "dashboards"},
                  {"title", input.text({"Models", "机型"})},
                  {"tags", {map_tag}},
                  {"asDropdown", true},
                  {"keepTime", true}});
  return list;
}

// What fits on a line stays on one, which makes the files a third as long.
void write(const Json& value, std::size_t depth, std::string& text) {
  constexpr std::size_t longest_line = 140;
  if (auto line = value.dump(); !value.is_structured() || line.size() <= longest_line) {
    text += line;
    return;
  }
  text += value.is_object() ? '{' : '[';
  for (const auto& item : value.items()) {
    text += '\n' + std::string(depth + 1, ' ');
    if (value.is_object()) text += Json(item.key()).dump() + ": ";
    write(item.value(), depth + 1, text);
    text += ',';
  }
  text.back() = '\n';
  text += std::string(depth, ' ') + (value.is_object() ? '}' : ']');
}

}  // namespace

std::string to_text(const Dashboard& dashboard, const Input& input) {
  const Json tree{{"uid", dashboard.uid},
                  {"title", input.text(dashboard.title)},
                  {"tags", dashboard.map.empty() ? Json::array({"cooling"}) : Json::array({"cooling", map_tag})},
                  {"schemaVersion", 39},
                  {"timezone", "browser"},
                  {"graphTooltip", 1},
                  {"time", {{"from", dashboard.from}, {"to", "now"}}},
                  {"refresh", dashboard.refresh},
                  {"links", links(dashboard, input)},
                  {"templating", {{"list", variables(dashboard, input)}}},
                  {"annotations", {{"list", annotations(dashboard, input)}}},
                  {"panels", placed_panels(dashboard, input)}};
  std::string text;
  write(tree, 0, text);
  return text + '\n';
}

}  // namespace cooling::generate::grafana
