#include "exporter/generate/grafana/dashboard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate::grafana {
namespace {

using Json = nlohmann::ordered_json;

constexpr int grid_width = 24;
constexpr std::string_view map_tag = "cooling-map";

class Grid {
 public:
  void add(const Section& section) {
    if (section.panels.empty()) return;
    if (!section.title.empty()) {
      place({{"type", "row"}, {"title", section.title}, {"collapsed", false}, {"panels", Json::array()}}, 0, grid_width,
            1);
      ++top_;
    }
    for (std::span rest(section.panels); !rest.empty();) {
      std::size_t count = 1;
      for (int used = rest[0].width; count < rest.size() && used + rest[count].width <= grid_width; ++count)
        used += rest[count].width;
      add_line(rest.first(count));
      rest = rest.subspan(count);
    }
  }

  const Json& panels() const { return panels_; }

 private:
  void add_line(std::span<const Panel> line) {
    int wanted = 0;
    for (const auto& panel : line) wanted += panel.width;
    const int height = std::ranges::max_element(line, {}, &Panel::height)->height;
    int before = 0;
    for (const auto& panel : line) {
      const int left = before * grid_width / wanted;
      before += panel.width;
      place(to_json(panel), left, (before * grid_width / wanted) - left, height);
    }
    top_ += height;
  }

  void place(const Json& panel, int left, int width, int height) {
    Json placed{{"id", panels_.size() + 1}, {"gridPos", {{"x", left}, {"y", top_}, {"w", width}, {"h", height}}}};
    placed.update(panel);
    panels_.push_back(placed);
  }

  Json panels_ = Json::array();
  int top_ = 0;
};

Json variables(const Dashboard& dashboard, const Input& input) {
  const bool fleet = dashboard.map.empty();
  auto list = Json::array({{{"type", "datasource"},
                            {"name", "datasource"},
                            {"label", input.text({"Data source", "数据源"})},
                            {"query", "prometheus"}}});
  std::string matchers = fleet ? "" : fmt::format(R"(map="{}")", dashboard.map);
  const auto add = [&](std::string_view name, const map::Text& label) {
    const auto series = matchers.empty() ? "cooling_device_up" : "cooling_device_up{" + matchers + "}";
    Json variable{{"type", "query"},
                  {"name", name},
                  {"label", input.text(label)},
                  {"datasource", {{"type", "prometheus"}, {"uid", datasource_variable}}},
                  {"query", fmt::format("label_values({}, {})", series, name)},
                  {"refresh", 2},
                  {"sort", 1}};
    // "All" is a pattern and not the list of values, which leaves out units without a room and exporters long dead.
    if (fleet) {
      variable.update({{"multi", true},
                       {"includeAll", true},
                       {"allValue", ".*"},
                       {"current", {{"text", "All"}, {"value", "$__all"}}}});
    }
    list.push_back(variable);
    matchers += fmt::format(R"({0}{1}{2}"${1}")", matchers.empty() ? "" : ", ", name, fleet ? "=~" : "=");
  };
  add("job", {"Job", "任务"});
  add("instance", {"Exporter", "采集器"});
  if (fleet) add("room", {"Room", "机房"});
  add("device", {"Unit", "机组"});
  return list;
}

Json links(const Dashboard& dashboard, const Input& input) {
  auto list = Json::array();
  const auto add = [&](std::string_view uid, const map::Text& title, std::string_view filters) {
    if (uid == dashboard.uid) return;
    list.push_back({{"type", "link"},
                    {"title", input.text(title)},
                    {"icon", "dashboard"},
                    {"url", fmt::format("/d/{}?${{datasource:queryparam}}{}", uid, filters)}});
  };
  add(wall_uid, {"Wall", "监控大屏"}, "");
  add(bus_uid, {"Bus health", "总线状况"}, "&${job:queryparam}&${instance:queryparam}");
  list.push_back({{"type", "dashboards"},
                  {"title", input.text({"Models", "机型"})},
                  {"tags", {map_tag}},
                  {"asDropdown", true},
                  {"includeVars", true}});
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
  Grid grid;
  for (const auto& section : dashboard.sections) grid.add(section);
  const Json tree{{"uid", dashboard.uid},
                  {"title", dashboard.title},
                  {"tags", dashboard.map.empty() ? Json::array({"cooling"}) : Json::array({"cooling", map_tag})},
                  {"schemaVersion", 39},
                  {"timezone", "browser"},
                  {"graphTooltip", 1},
                  {"time", {{"from", dashboard.from}, {"to", "now"}}},
                  {"refresh", dashboard.refresh},
                  {"links", links(dashboard, input)},
                  {"templating", {{"list", variables(dashboard, input)}}},
                  {"panels", grid.panels()}};
  std::string text;
  write(tree, 0, text);
  return text + '\n';
}

std::string plain_text(std::string_view text) {
  // With a map's name beside it, this fits the 189 characters of Grafana's column for titles.
  constexpr std::size_t most_characters = 120;
  std::string plain;
  std::size_t characters = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xC0U) != 0x80 && ++characters > most_characters) return plain + "…";
    plain += byte < ' ' ? ' ' : c;
    // Grafana has no escape for `$name` or `[[name]]`. A word joiner breaks both, and shows as nothing.
    if (c == '$' || plain.ends_with("[[")) {
      plain += "\u2060";
      ++characters;
    }
  }
  return plain;
}

}  // namespace cooling::generate::grafana
