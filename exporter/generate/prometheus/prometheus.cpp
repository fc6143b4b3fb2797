#include "exporter/generate/prometheus/prometheus.hpp"

#include <fmt/format.h>

#include "drivers/map/vocabulary.hpp"
#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/prometheus/fleet.hpp"
#include "exporter/generate/prometheus/rule.hpp"

namespace cooling::generate {
namespace prometheus {
namespace {

constexpr const char* alarm_alert = "CoolingAlarm";

// `_2` for `high_pressure_2`.
std::string_view instance_suffix(const map::Point& point) {
  return std::string_view(point.name).substr(map::without_instance(point.name).size());
}

// Alertmanager matches a summary with specific alarms by these. A number is a channel only where a summary has it too.
Pairs alarm_labels(const map::Map& map, const map::Point& alarm) {
  Pairs labels{{"map", map.name}, {"point", alarm.name}, {"kind", alarm.summary ? "summary" : "specific"}};
  const auto suffix = instance_suffix(alarm);
  const auto sums_it_up = [&](const map::Point& other) { return other.summary && instance_suffix(other) == suffix; };
  if (!suffix.empty() && std::ranges::any_of(map.points, sums_it_up))
    labels.emplace_back("alarm_channel", suffix.substr(1));
  return labels;
}

map::Text literal_text(const map::Text& text) { return {literal(text.en), literal(text.zh)}; }

Rule alarm_rule(const map::Map& map, const map::Point& alarm) {
  auto notes = annotations(alarm_alert, {.fault = literal_text(alarm.title),
                                         .check = literal_text(first_check(alarm)),
                                         .dashboard = dashboard_uid(map.name)});
  notes.emplace_back("model", literal(map.title.en));
  notes.emplace_back("register", alarm.location.spelling + (alarm.bit ? fmt::format(" bit {}", *alarm.bit) : ""));
  notes.emplace_back("note",
                     "{{ if eq $value 0.0 }}It has cleared since, or the unit is silent. "
                     "告警此后已消失，或机组无应答。{{ end }}");
  // The first half needs no recording rule, so a raised alarm alerts even without the fleet's file. The severity is the
  // series' own, so it follows the map that the exporter runs.
  return {.alert = alarm_alert,
          .expr = fmt::format("cooling_alarm{{{0}}} == 1\nor 0 * cooling:alarm:held{{{0}}}",
                              fmt::format(R"(map="{}", point="{}")", map.name, alarm.name)),
          .labels = alarm_labels(map, alarm),
          .annotations = notes};
}

File map_file(const map::Map& map) {
  Group group{"cooling-map-" + map.name, fast_interval, {}};
  for (const auto& point : map.points) {
    if (point.kind == map::Kind::alarm) group.rules.push_back(alarm_rule(map, point));
  }
  return rule_file(map.name, {group});
}

}  // namespace
}  // namespace prometheus

std::vector<File> prometheus_files(const Input& input) {
  std::vector<File> files{prometheus::fleet_file()};
  for (const auto& map : input.maps) files.push_back(prometheus::map_file(*map));
  return files;
}

}  // namespace cooling::generate
