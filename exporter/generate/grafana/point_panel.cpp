#include "exporter/generate/grafana/point_panel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "drivers/map/family.hpp"
#include "exporter/generate/grafana/alarm_list.hpp"
#include "exporter/generate/grafana/dashboard.hpp"

namespace cooling::generate::grafana {
namespace {

using map::Kind;
using map::Point;
using Points = std::vector<const Point*>;

Points of_kind(const Points& points, Kind kind, bool wanted = true) {
  Points chosen;
  for (const auto* point : points) {
    if ((point->kind == kind) == wanted) chosen.push_back(point);
  }
  return chosen;
}

std::string matcher(const Points& points) {
  std::string names;
  for (const auto* point : points) names += (names.empty() ? "" : "|") + point->name;
  return fmt::format(R"(point=~"{}")", names);
}

// Grafana's own units for the rest rescale, to "500 mbar" or "1.2 weeks", which no controller's panel does.
std::string grafana_unit(const map::Unit& unit) {
  if (unit.symbol.empty()) return "none";
  if (unit.symbol == "°C") return "celsius";
  if (unit.symbol == "%") return "percent";
  return "suffix:" + plain_text(unit.symbol);
}

// Grafana would round 145.6 to 146.
int decimals(const Point& point) {
  constexpr int most = 4;
  const bool is_float = point.type == map::Type::float32 || point.type == map::Type::float64;
  const auto is_whole = [](double number) { return std::abs(number - std::round(number)) < 1e-9; };
  int places = is_float ? 2 : 0;
  for (; places < most; ++places) {
    const double step = std::pow(10, places) * point.multiply / point.divide;
    if (is_whole(step) && is_whole(step * point.offset)) break;
  }
  return places;
}

class Builder {
 public:
  Builder(const Group& group, const Scope& scope, const Input& input) : group_(group), scope_(scope), input_(input) {}

  Panel graph() const {
    auto panel = numbers(View::graph);
    panel.title = graph_title();
    panel.width = group_.topic == Topic::climate ? 12 : 8;
    for (const auto kind : {Kind::measurement, Kind::setting}) {
      if (const auto points = of_kind(group_.points, kind); !points.empty())
        panel.queries.push_back({titled(values(points), points), "{{title}}", kind == Kind::setting});
    }
    return panel;
  }

  Panel table() const {
    auto panel = numbers(View::table);
    std::vector<std::string> parts;
    for (const auto kind : {Kind::measurement, Kind::setting, Kind::clock}) {
      if (const auto points = of_kind(group_.points, kind); !points.empty()) parts.push_back(values(points));
    }
    panel.title = table_title();
    panel.width = 8;
    panel.height = std::clamp(static_cast<int>(group_.points.size()) + 3, 4, 14);
    panel.queries = {{titled(first_of(parts, "point"), group_.points)}};
    panel.columns = {{"title", input_.text({"Point", "点位"})}, {"Value", input_.text({"Value", "数值"})}};
    panel.sort_by = "title";
    if (group_.content == Content::clock) panel.unit = "dateTimeAsIso";
    return panel;
  }

  Panel alarms() const {
    const auto severity = group_.points.front()->severity;
    const auto word = input_.text(severity_word(severity));
    auto panel = timeline(input_.text({"Alarm history: ", "告警历史："}) + word);
    // The counter shows an alarm that came and went between two scrapes, or between two steps of a long range.
    const auto rose = fmt::format("{0} > {0} offset $__interval",
                                  scope_.series("cooling_alarm_raised_total", matcher(group_.points)));
    const auto raised =
        first_of({fmt::format("group by (point) {}", scope_.current(rose)), values(group_.points)}, "point");
    panel.queries = {{titled(raised, group_.points), "{{title}}"}};
    panel.mappings = {{"0", input_.text({"clear", "正常"}), colour::neutral}, {"1", word, severity_colour(severity)}};
    return panel;
  }

  Panel switches() const {
    const bool raw = group_.content == Content::contacts;
    auto panel = timeline(raw ? input_.text({"Inputs, as wired", "输入触点（原始状态）"})
                              : input_.text({"On and off", "开关状态"}));
    panel.queries = {{titled(values(group_.points), group_.points), "{{title}}"}};
    panel.mappings = raw ? std::vector<Mapping>{{"0", "0", colour::neutral}, {"1", "1", colour::idle}} : on_and_off();
    return panel;
  }

  // A timeline needs a number for each state. 0 and 1 are off and on, so that switches can share it.
  Panel states() const {
    auto panel = timeline(input_.text({"State", "状态"}));
    panel.mappings = on_and_off();
    std::map<std::pair<std::string, std::string>, Points> sharing;
    for (const auto* point : of_kind(group_.points, Kind::state)) {
      for (const auto& state : point->states) sharing[{state.name, input_.text(state.title)}].push_back(point);
      sharing[{std::string(map::unknown_state), input_.text({"Undocumented code", "未定义的代码"})}].push_back(point);
    }
    std::vector<std::string> parts;
    for (const auto& [state, points] : sharing) {
      const auto number = panel.mappings.size();
      const auto matchers = fmt::format(R"({}, state="{}")", matcher(points), state.first);
      parts.push_back(fmt::format("{} * ({} == 1)", number, scope_.series("cooling_state", matchers)));
      panel.mappings.push_back({std::to_string(number), state.second, state_colour(state.first, number)});
    }
    if (const auto points = of_kind(group_.points, Kind::state, false); !points.empty())
      parts.push_back(scope_.series("cooling_status", matcher(points)));
    panel.queries = {
        {titled("max by (point) " + scope_.current(first_of(parts, "point")), group_.points), "{{title}}"}};
    return panel;
  }

 private:
  // Shades that judge nothing, since a map does not say which states are good.
  static std::string_view state_colour(std::string_view state, std::size_t number) {
    constexpr std::array shades{"#1F60C4", "#0B7285", "#7A5C2E", "#5A6ACF", "#5C7080", "#2B4A6F", "#A0522D"};
    if (state == map::unknown_state) return colour::lost;
    return state == "on" ? colour::good : shades.at(number % shades.size());
  }

  std::vector<Mapping> on_and_off() const {
    return {{"0", input_.text({"off", "关"}), colour::neutral}, {"1", input_.text({"on", "开"}), colour::good}};
  }

  // For points of one family and unit.
  std::string values(const Points& points) const {
    const auto& family = map::family_of(*points.front());
    const auto& unit = points.front()->unit;
    auto expr = "max by (point) " + scope_.current(scope_.series(family.name, matcher(points)));
    if (family.base_units && unit.denominator != 1) expr += fmt::format(" * {}", unit.denominator);
    if (family.base_units && unit.numerator != 1) expr += fmt::format(" / {}", unit.numerator);
    return points.front()->kind == Kind::clock ? expr + " * 1000" : expr;
  }

  // Titles travel as labels, since Grafana would fill variables into a display name.
  std::string titled(std::string expr, const Points& points) const {
    for (const auto* point : points) expr = with_label(expr, "title", input_.text(point->title), "point", point->name);
    return expr;
  }

  Panel numbers(View view) const {
    int places = 0;
    for (const auto* point : group_.points) places = std::max(places, decimals(*point));
    return {.view = view, .unit = grafana_unit(group_.points.front()->unit), .decimals = places};
  }

  Panel timeline(std::string title) const {
    // 23 pixels a row, and two rows of the grid for the title and the axis.
    const auto rows = static_cast<int>(group_.points.size());
    return {.view = View::timeline, .title = std::move(title), .height = 3 + (rows * 3 / 5)};
  }

  std::string quantity_title() const {
    // In the order of `Quantity`.
    const std::array<map::Text, 12> words{{{"Other values", "其他数值"},
                                           {"Temperature", "温度"},
                                           {"Humidity", "湿度"},
                                           {"Output", "输出"},
                                           {"Pressure", "压力"},
                                           {"Time", "时间"},
                                           {"Flow", "流量"},
                                           {"Current", "电流"},
                                           {"Voltage", "电压"},
                                           {"Power", "功率"},
                                           {"Frequency", "频率"},
                                           {"Speed", "转速"}}};
    return input_.text(words.at(static_cast<std::size_t>(group_.points.front()->unit.quantity)));
  }

  std::string graph_title() const {
    if (group_.points.size() > 1 && group_.points.front()->unit.quantity != map::Quantity::other) {
      return quantity_title() +
             (group_.content == Content::probes ? input_.text({" away from the unit", "（机组以外）"}) : "");
    }
    std::string titles;
    for (const auto* point : group_.points) titles += (titles.empty() ? "" : ", ") + input_.text(point->title);
    return plain_text(titles);
  }

  std::string table_title() const {
    if (group_.content == Content::clock) return input_.text({"Clock", "时钟"});
    if (group_.topic == Topic::wear && group_.points.front()->unit.symbol.empty())
      return input_.text({"Counts", "计数"});
    return quantity_title();
  }

  const Group& group_;
  const Scope& scope_;
  const Input& input_;
};

}  // namespace

Panel point_panel(const Group& group, const Scope& scope, const Input& input) {
  const Builder builder(group, scope, input);
  switch (group.content) {
    case Content::states: return builder.states();
    case Content::alarms: return builder.alarms();
    case Content::readings:
    case Content::probes: return builder.graph();
    case Content::switches:
    case Content::contacts: return builder.switches();
    default: return builder.table();
  }
}

}  // namespace cooling::generate::grafana
