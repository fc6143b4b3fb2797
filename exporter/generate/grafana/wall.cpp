#include <fmt/format.h>

#include "exporter/generate/grafana/parts.hpp"
#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate::grafana {
namespace {

std::vector<Panel> figures() {
  const auto figure = [](const Text& name, const std::string& expr, std::string_view above_zero, int width = 3) {
    const std::vector<Mapping> colours{{"0", {}, colour::neutral}, {"1", {}, above_zero, Mapping::Match::at_least}};
    return Panel{.view = View::figure, .queries = {{expr, name}}, .mappings = colours, .value_size = 36}.sized(width,
                                                                                                               2);
  };
  // A count of 0 needs an exporter that could have said otherwise.
  const std::string or_none = "\nor 0 * count(JUDGING)";
  const auto firing = [&](const std::string& severity) {
    const auto matchers = fmt::format(R"(, severity="{}")", severity);
    return fmt::format("count(cooling_finding{{AROUND{}}}\nor {}){}", matchers,
                       held_alarms("cooling_finding", matchers), or_none);
  };
  const auto* lost =
      R"(count(group by (UNIT) (cooling_device_up{CHOSEN} == 0 unless on (UNIT) cooling_device_maintenance
or LOST or NEVER_ANSWERED))
or 0 * count(SCRAPED))";
  // Nothing in a dashboard can tell that its browser has frozen, but a person can from a clock.
  auto clock = figure({"Updated", "更新于"}, "max(timestamp(up{EXPORTERS})) * 1000", colour::neutral, 4);
  clock.unit = "time:HH:mm:ss";
  return {figure({"Units", "机组"}, "count(LISTED)", colour::neutral),
          figure({"Lost", "失联"}, lost, colour::lost),
          figure({"Critical", "严重告警"}, firing("critical"), colour::critical),
          figure({"Warnings", "一般告警"}, firing("warning"), colour::warning, 4),
          figure({"Maintenance", "维护中"}, "count(cooling_device_maintenance{CHOSEN})" + or_none, colour::calm, 4),
          figure({"Shelved", "已搁置"}, R"(count(cooling_finding_info{AROUND, suppressed_by="shelf"}))" + or_none,
                 colour::calm),
          clock};
}

// Forty lines cannot be read across a room.
Panel trend() {
  const auto line = [](std::string_view aggregate, std::string_view equipment, const Text& legend) {
    return Query{fmt::format("{}({}\nand on (UNIT) cooling_device_info{{map_equipment=~\"{}\"}})", aggregate,
                             mean_of_step("cooling_device_temperature_celsius{CHOSEN}"), equipment),
                 legend};
  };
  const auto* threshold = R"(min(cooling_threshold_celsius{CHOSEN, point=~"return_air_temperature(_[0-9]+)?",
severity="critical", kind="above"}))";
  return {.title = {"Trend", "趋势"},
          .queries = {line("max", "room|cabinet", {"Warmest return air", "最高回风温度"}),
                      line("avg", "room|cabinet", {"Mean return air", "平均回风温度"}),
                      line("max", "sensor", {"Warmest sensor", "最高传感器温度"}),
                      line("max", "chiller", {"Warmest supply water", "最高供水温度"}),
                      {threshold, {"Lowest critical return air", "回风温度的最低严重阈值"}, true, colour::critical}},
          .unit = "celsius",
          .decimals = 1};
}

}  // namespace

Dashboard wall(const Input& input) {
  return {
      .uid = std::string(wall_uid),
      .title = {"Cooling wall", "制冷监控大屏"},
      .from = "now-3h",
      .refresh = "10s",
      .sections = {
          {{}, {group_tiles().sized(24, 4)}},
          {{}, figures()},
          {{}, {fleet_tiles(input, true).sized(24, 14), finding_list(input, true).sized(17, 6), trend().sized(7, 6)}}}};
}

}  // namespace cooling::generate::grafana
