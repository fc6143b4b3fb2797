#include <fmt/format.h>

#include "drivers/map/family.hpp"
#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/parts.hpp"
#include "exporter/generate/zabbix/released.hpp"

namespace cooling::generate::zabbix {
namespace {

// Without a page nothing is known, which is not the same as no thresholds.
// A point that the template lacks has the exporter's title, and its threshold as it is served.
constexpr const char* thresholds_script = R"js(var series = JSON.parse(value), rows = {};
if (!series.length) return null;
series.forEach(function (one) {
  if (one.name !== 'cooling_point_info' || points.hasOwnProperty(one.labels.point)) return;
  points[one.labels.point] = {title: literal(one.labels[words.title], 120), unit: '', scale: '1'};
});
series.forEach(function (one) {
  if (!/^cooling_threshold_/.test(one.name) || !points.hasOwnProperty(one.labels.point)) return;
  var point = points[one.labels.point], kind = one.labels.kind;
  rows[one.labels.point + kind] = {
    '{#POINT}': one.labels.point, '{#KIND}': kind, '{#FAMILY}': one.name, '{#TITLE}': point.title, '{#WORD}': words[kind],
    '{#UNIT}': point.unit, '{#SCALE}': point.scale, '{#HEAT}': point.main && kind === 'above' ? '1' : '0'
  };
});
return JSON.stringify(Object.keys(rows).map(function (id) { return rows[id]; }));
)js";

Step threshold_rows(const Template& unit, const map::Map& map) {
  const auto ascii = [](const Json& value) { return value.dump(-1, ' ', true); };
  const Json words{{"above", unit.say({"too high", "过高"})},
                   {"below", unit.say({"too low", "过低"})},
                   {"title", unit.say({"title", "title_zh"})}};
  auto body = fmt::format("var words = {}, points = {{}};\n", ascii(words));
  for (const auto& point : map.points) {
    if (!point.is_number() || point.write_only) continue;
    // A multiplier cannot make °F of a threshold, so that is shown in °C.
    const auto shown = point.unit.zero == 0 ? point.unit : map::find_unit("°C");
    const double scale = map::family_of(point).base_units ? shown.denominator / shown.numerator : 1;
    const Json facts{{"title", literal(unit.say(point.title), 120)},
                     {"unit", shown.symbol.empty() ? "" : literal(shown.symbol, 64)},
                     {"scale", fmt::format("{}", scale)},
                     {"main", is_main_temperature(map, point)}};
    body += fmt::format("points['{}'] = {};\n", point.name, ascii(facts));
  }
  return discovery_script(body + thresholds_script);
}

void add_level(map::Severity severity, const std::string& overruled, Contents& prototypes) {
  const std::string level(name(severity));
  const std::array zh{"（严重）", "（一般）", "（提示）"};
  const Text title{"{#TITLE} is {#WORD} (" + level + ")",
                   std::string("{#TITLE}{#WORD}") + zh.at(static_cast<std::size_t>(severity))};
  const auto labels = R"({point="{#POINT}",kind="{#KIND}",severity=")" + level + "\"}";
  const auto id = level + "[{#POINT}.{#KIND}]";
  const auto& row = severity == map::Severity::critical ? health::air_too_hot : health::row_of(health::Kind::threshold);
  // No threshold is `info`, but a site can make the finding so.
  const bool has_items = severity != map::Severity::info;
  const auto key = has_items ? "cooling.exceeded." + id : "cooling.exceeded.warning[{#POINT}.{#KIND}]";
  prototypes.triggers.push_back(resting_on({"threshold", "{#POINT}", "{#KIND}", overruled},
                                           {.id = "threshold/" + level,
                                            .name = title,
                                            .expression = waits_for_polls(key, "1"),
                                            .severity = severity,
                                            .check = text_of(row.check),
                                            .tags = {{"point", "{#POINT}"}, {"scope", "performance"}}}));
  if (!has_items) return;
  const Pairs tags{{"component", "threshold"}};
  const std::vector<Step> limit{value_of("{#FAMILY}" + labels), {"MULTIPLIER", {"{#SCALE}"}}, only_changes()};
  prototypes.items.push_back(
      {"cooling.threshold." + id, title + Text{": threshold", "：阈值"}, limit, tags, "FLOAT", "", "!{#UNIT}"});
  prototypes.items.push_back(
      {key, title, {value_of("cooling_threshold_exceeded" + labels, "-1")}, tags, "FLOAT", "Alarm"});
}

}  // namespace

void add_thresholds(Template& unit, const map::Map& map, Contents& contents) {
  const auto overruled = add_heat_macro(unit, map, contents);
  Contents prototypes;
  for (const auto severity : severities)
    add_level(severity, severity == map::Severity::critical ? overruled : "", prototypes);
  const auto* wanted = R"({__name__=~"^cooling_(device_up|point_info|threshold_(celsius|ratio|value))$"})";
  unit.add_dependent_rule("cooling.thresholds", {"Thresholds", "阈值"},
                          {{"PROMETHEUS_TO_JSON", {wanted}, "[]"}, threshold_rows(unit, map)}, prototypes);
}

}  // namespace cooling::generate::zabbix
