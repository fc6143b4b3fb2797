#include "exporter/generate/grafana/alarm_list.hpp"

#include <fmt/format.h>

#include "exporter/generate/grafana/tiles.hpp"

namespace cooling::generate::grafana {
namespace {

using map::Severity;

// Each refresh reads every alarm's samples over this time, which is why it is shorter than the alert rules' hold.
constexpr std::string_view hold = "6h";

// The list is sorted by these.
std::string rank(Severity severity) { return std::array{"1", "3", "4"}.at(static_cast<std::size_t>(severity)); }
constexpr auto unread_rank = "2";
constexpr auto clear_rank = "5";

std::string alarm_rows(const Scope& scope, std::string_view units) {
  auto rows = fmt::format(R"(label_join({} * on ({}) group_left (name) {}, "alarm", "/", "map", "point"))",
                          raised_alarms(scope), unit_key, units);
  for (const auto severity : {Severity::critical, Severity::warning, Severity::info})
    rows = with_label(rows, "rank", rank(severity), "severity", name(severity));
  return rows;
}

std::string remark(std::string_view condition, std::string_view note, std::string_view place) {
  return with_label(with_label(fmt::format("group({})", condition), "note", note), "rank", place);
}

std::string query(const Scope& scope, std::string_view units) {
  const auto unread =
      fmt::format("{} or {} or {}", lost_units(scope), unknown_exporters(scope),
                  scope.current(scope.series("cooling_device_unread_points", R"(kind="alarm")") + " > 0"));
  return fmt::format(R"(label_join({} or {} or on () {}, "order", " ", "rank", "name", "alarm"))",
                     alarm_rows(scope, units), remark(unread, "unread", unread_rank),
                     remark(scope.scraped(), "clear", clear_rank));
}

}  // namespace

std::string_view severity_colour(Severity severity) {
  return std::array{colour::critical, colour::warning, colour::idle}.at(static_cast<std::size_t>(severity));
}

map::Text severity_word(Severity severity) {
  const std::array<map::Text, 3> words{{{"CRITICAL", "严重告警"}, {"WARNING", "一般告警"}, {"INFO", "提示"}}};
  return words.at(static_cast<std::size_t>(severity));
}

std::string raised_alarms(const Scope& scope, std::string_view matchers) {
  const auto alarms = scope.series("cooling_alarm", matchers);
  const auto labels = fmt::format("{}, map, point, severity", unit_key);
  // Any reading ends the hold, also one at another severity after a change to the map.
  const auto held = fmt::format("group by ({}) (last_over_time({}[{}]) == 1 unless on ({}, point) {})", labels, alarms,
                                hold, unit_key, scope.current(scope.series("cooling_alarm")));
  return fmt::format("(group by ({}) {} or {})", labels, scope.current(alarms + " == 1"),
                     with_label(held, "note", "held"));
}

Panel alarm_list(const Scope& scope, std::string_view units, const Input& input) {
  // Grafana would put the words for "no data" into an empty cell.
  const Mapping blank{"^$", "", {}, Mapping::Match::regex};
  Column alarms{.label = "alarm", .mappings = {blank}};
  for (const auto& map : input.maps) {
    for (const auto& point : map->points) {
      if (point.kind == map::Kind::alarm)
        alarms.mappings.push_back({map->name + '/' + point.name, input.text(point.title)});
    }
  }
  const Column notes{.label = "note",
                     .mappings = {blank,
                                  {"held", input.text({"(when last read)", "（最后一次读数）"})},
                                  {"unread", input.text({"Some alarms cannot be read", "部分告警无法读取"})},
                                  {"clear", input.text({"No alarm is raised", "当前无告警"})}}};
  Column ranks{.label = "rank",
               .mappings = {{unread_rank, input.text({"UNKNOWN", "未知"}), colour::lost},
                            {clear_rank, input.text({"OK", "正常"}), colour::good}}};
  for (const auto severity : {Severity::critical, Severity::warning, Severity::info})
    ranks.mappings.push_back({rank(severity), input.text(severity_word(severity)), severity_colour(severity)});
  const Column names{.label = "name", .mappings = {blank, {"^(.+)$", "$1:", {}, Mapping::Match::regex}}};
  return {.view = View::list,
          .title = input.text({"Alarms, worst first (at most 7)", "告警（按严重程度，最多 7 条）"}),
          .queries = {{query(scope, units)}},
          .columns = {names, alarms, notes, ranks},
          .sort_by = "order",
          .most_boxes = 7,
          .value_size = 24,
          .no_data = input.text({"NO DATA", "无数据"})};
}

}  // namespace cooling::generate::grafana
