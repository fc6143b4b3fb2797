#include <fmt/format.h>

#include "drivers/map/vocabulary.hpp"
#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/prometheus/alert.hpp"
#include "exporter/generate/prometheus/groups.hpp"

namespace cooling::generate::prometheus {
namespace {

// The range bridges the time until the hold has noticed, should the exporter die just after a raise.
constexpr auto alarm_expr = R"((
  cooling_finding{{finding="alarm", {0}}}
  or on (job, instance, device, point) last_over_time(cooling_finding{{finding="alarm", {0}}}[45s])
  or on (job, instance, device, point) cooling:finding:held{{finding="alarm", {0}}}
)
)";

// The severity is the finding's own, so it follows the map and the configuration that the exporter runs.
Alert any_alarm(std::string name, std::string_view matchers) {
  const auto bit = selector_like_alert("cooling_alarm", {"job", "instance", "device", "point"});
  return {.name = std::move(name),
          .expr = fmt::format(alarm_expr, matchers) +
                  "unless on (job, instance, finding, device, point) cooling:finding:overruled\n",
          .subject = health::Subject::device,
          .finding = selector_like_alert("cooling_finding_info", {"job", "instance", "device", "point", "finding"}),
          .more_annotations = {{"note", "{{ if not (query (print " + bit +
                                            " ` == 1`)) }}It has cleared since, or the unit is silent. "
                                            "告警此后已消失，或机组无应答。{{ end }}"}}};
}

Alert alarm_with_rule(const map::Map& map, const map::Point& alarm) {
  auto alert = any_alarm("CoolingAlarm", fmt::format(R"(map="{}", point="{}")", map.name, alarm.name));
  const auto check = first_check(alarm);
  alert.labels["point"] = alarm.name;
  alert.dashboard = dashboard_uid(map.name);
  alert.fault = {literal(alarm.title.en), literal(alarm.title.zh)};
  alert.check = {literal(check.en), literal(check.zh)};
  alert.more_annotations.insert({{"model", literal(map.title.en)}, {"register", alarm.place()}});
  // Alertmanager matches a summary with specific alarms by this. A number is a channel only if a summary has it too.
  const auto number = map::instance_of(alarm.name);
  const auto sums_it_up = [&](const map::Point& other) {
    return other.summary && map::instance_of(other.name) == number;
  };
  if (!number.empty() && std::ranges::any_of(map.points, sums_it_up)) alert.labels["alarm_channel"] = number.substr(1);
  return alert;
}

// Its words are the exporter's. The title's series outlasts the finding, so that the recovery is named too.
Alert alarm_without_rule(std::string comment, std::string_view matchers) {
  auto alert = any_alarm("CoolingAlarmWithoutRule", matchers);
  const auto titles = "(print `last_over_time(` " +
                      selector_like_alert("cooling_point_info", {"job", "instance", "map", "point"}) + " `[1d])`)";
  const auto& usual = health::row_of(health::Kind::alarm).check;
  alert.comment = std::move(comment);
  alert.dashboard = wall_uid;
  alert.fault = {label_of(alert.finding, "title", label_of(titles, "title", "Alarm {{ $labels.point }}")),
                 label_of(alert.finding, "title_zh", label_of(titles, "title_zh", "告警 {{ $labels.point }}"))};
  alert.check = {label_of(alert.finding, "check", usual.en), label_of(alert.finding, "check_zh", usual.zh)};
  return alert;
}

bool is_alarm(const map::Point& point) { return point.kind == map::Kind::alarm; }

}  // namespace

std::string alarm_groups(const map::Map& map) {
  std::string critical;
  std::string others;
  std::vector<std::string> names;
  for (const auto& point : map.points) {
    if (!is_alarm(point)) continue;
    (point.severity == map::Severity::critical ? critical : others) += to_text(alarm_with_rule(map, point));
    names.push_back(point.name);
  }
  if (names.empty()) return {};
  auto newer = alarm_without_rule("An alarm that the exporter's copy of this map has, and this file has not.",
                                  fmt::format(R"(map="{}")", map.name));
  // With `point!~`, Prometheus would try the pattern on every point's name that it knows.
  newer.expr += "unless " + fmt::format(alarm_expr, fmt::format(R"(point=~"{}")", fmt::join(names, "|")));
  newer.labels["map"] = map.name;
  return group_head(
             "Each alert selects one alarm's finding: as it fires, as it did just now, or as fleet.rules.yml holds "
             "it.\n"
             "Only what pages is worth a look every 6 s.",
             "cooling-map-" + map.name, "6s") +
         fmt::format(
             "  # Tells fleet.rules.yml that this file is loaded.\n  - record: cooling:map:has_rules\n"
             "    expr: vector(1)\n    labels: {{map: \"{}\"}}\n",
             map.name) +
         critical + to_text(newer) +
         (others.empty() ? "" : group_head("The lesser alarms.", "cooling-warnings-" + map.name, "30s") + others);
}

std::string other_alarms_group(const Input& input) {
  std::vector<std::string> names;
  for (const auto& map : input.maps) {
    if (std::ranges::any_of(map->points, is_alarm)) names.push_back(map->name);
  }
  auto own = alarm_without_rule("Of a site's own map.", fmt::format(R"(map!~"{}")", fmt::join(names, "|")));
  auto left_out = alarm_without_rule("Of a map whose file was left out. The file gets a minute to show itself.",
                                     fmt::format(R"(map=~"{}")", fmt::join(names, "|")));
  left_out.wait = "1m";
  left_out.labels["finding"] = "alarm";  // promtool takes two rules with the same labels for a mistake
  for (auto* alert : {&own, &left_out}) alert->expr += "unless on (map) cooling:map:has_rules\n";
  return group_head("Alarms have their rules in their map's file. These two take all others.", "cooling-alarms", "6s") +
         to_text(own) + to_text(left_out);
}

}  // namespace cooling::generate::prometheus
