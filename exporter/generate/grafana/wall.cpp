#include "exporter/generate/grafana/wall.hpp"

#include <fmt/format.h>

#include "exporter/generate/grafana/alarm_list.hpp"
#include "exporter/generate/grafana/tiles.hpp"
#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate::grafana {
namespace {

Panel figure(const Input& input, const map::Text& name, const std::string& expr, std::string_view above_zero) {
  return {.view = View::figure,
          .width = 5,
          .height = 2,
          .queries = {{expr, input.text(name)}},
          .mappings = {{"0", {}, colour::neutral}, {"1", {}, above_zero, Mapping::Match::at_least}},
          .value_size = 36,
          .no_data = input.text({"NO DATA", "无数据"})};
}

std::vector<Panel> figures(const Scope& scope, const Input& input) {
  const auto lost =
      fmt::format("count({} or {}) or 0 * count({})", lost_units(scope), unknown_exporters(scope), scope.scraped());
  // A count of 0 needs at least one unit that answers.
  const auto alarms = [&](std::string_view severity) {
    return fmt::format("count({} and on ({}) {}) or 0 * count{}",
                       raised_alarms(scope, fmt::format(R"(severity="{}")", severity)), unit_key, scope.roster(),
                       scope.current(scope.series("cooling_device_up") + " == 1"));
  };
  auto units = figure(input, {"Units", "机组"}, fmt::format("count({})", scope.roster()), colour::neutral);
  units.width = 4;
  // Nothing in a dashboard can tell that its browser has frozen, but a person can from a clock.
  auto clock = figure(input, {"Updated", "更新于"}, "vector(time() * 1000)", colour::neutral);
  clock.unit = "time:HH:mm:ss";
  return {units, figure(input, {"Lost", "失联"}, lost, colour::lost),
          figure(input, {"Critical alarms", "严重告警"}, alarms("critical"), colour::critical),
          figure(input, {"Warnings", "一般告警"}, alarms("warning"), colour::warning), clock};
}

// Forty lines cannot be read across a room.
Panel trend(const Scope& scope, const Input& input) {
  const auto line = [&](std::string_view aggregate, std::string_view chillers, const map::Text& legend) {
    return Query{fmt::format("{}({} {} on ({}) {})", aggregate, main_temperature(scope), chillers, unit_key,
                             scope.series("cooling_device_info", R"(map_equipment="chiller")")),
                 input.text(legend), chillers == "and"};
  };
  return {.title = input.text({"Trend", "趋势"}),
          .width = 9,
          .queries = {line("max", "unless", {"Warmest return air", "最高回风温度"}),
                      line("avg", "unless", {"Mean return air", "平均回风温度"}),
                      line("max", "and", {"Warmest supply water", "最高供水温度"})},
          .unit = "celsius",
          .decimals = 1};
}

}  // namespace

Dashboard wall(const Input& input) {
  const auto scope = Scope::fleet();
  auto units = tiles(scope, scope.named_roster(), input);
  units.width = 24;
  units.height = 16;
  auto alarms = alarm_list(scope, scope.named_roster(), input);
  alarms.width = 15;
  return {.uid = std::string(wall_uid),
          .title = input.text({"Cooling wall", "制冷监控大屏"}),
          .from = "now-3h",
          .refresh = "10s",
          .sections = {{"", figures(scope, input)}, {"", {units, alarms, trend(scope, input)}}}};
}

}  // namespace cooling::generate::grafana
