#include <fmt/format.h>

#include "drivers/map/family.hpp"
#include "drivers/map/vocabulary.hpp"
#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/parts.hpp"

namespace cooling::generate::zabbix {
namespace {

using map::Kind;
using map::Point;

constexpr std::size_t longest_name = 255;
constexpr std::size_t longest_mapped_text = 64;
constexpr std::size_t longest_description = 8000;

// Every alarm has a counter, raised or not, so its trigger is there before it is needed.
constexpr const char* other_alarms_script = R"js(var series = JSON.parse(value), titles = {}, rows = [];
if (!series.length) return null;
series.forEach(function (one) {
  if (one.name === 'cooling_point_info') titles[one.labels.point] = one.labels[title];
});
series.forEach(function (one) {
  var point = one.labels.point;
  if (one.name !== 'cooling_alarm_raised_total' || known.indexOf(point) >= 0) return;
  rows.push({'{#POINT}': point, '{#TITLE}': literal(titles[point] || point, 255)});
});
return JSON.stringify(rows);
)js";

std::string selector(std::string_view family, const Point& point) {
  return fmt::format("{}{{point=\"{}\"}}", family, point.name);
}

// An alarm, status or state stores -1 while its series is absent. A number stores nothing, and so grows old.
void add_value_map(Template& unit, const std::string& id, Texts texts) {
  texts.emplace_back("-1", Text{"No reading", "无读数"});
  unit.add_value_map(id, texts);
}

std::string add_states(Template& unit, const Point& point) {
  Texts texts;
  for (const auto& state : point.states) texts.emplace_back(state.name, literal(state.title, longest_mapped_text));
  texts.emplace_back(map::unknown_state, Text{"Undocumented code", "未定义的代码"});
  auto id = shortened(point.name, longest_mapped_text);
  add_value_map(unit, id, std::move(texts));
  return id;
}

Text description_of(const Point& point) {
  auto text = (point.objects.empty() ? Text{"Register ", "寄存器 "} : both("OID ")) + both(point.location.spelling);
  if (point.bit || point.bits)
    text = text + Text{point.bit ? ", bit " : ", bits ", "，位 "} + both(point.bit_numbers());
  text = text + Text{".", "。"};
  if (!point.assumed.empty()) text = text + Text{" Assumed: ", "假定："} + both(point.assumed);
  return literal(text, longest_description);
}

Item item_of(Template& unit, const Point& point) {
  const auto& family = map::family_of(point);
  const auto series = selector(family.name, point);
  Item item{point_key(point), literal(point.title, longest_name), {value_of(series)}};
  item.tags.emplace_back("component", map::name(point.kind));
  item.description = description_of(point);
  item.trends = point.is_number();
  if (point.is_number()) {
    // The `!` keeps Zabbix from showing 12000 h as 12 Kh.
    if (!point.unit.symbol.empty()) item.units = '!' + literal(point.unit.symbol, longest_name - 1);
    if (family.base_units && point.unit.numerator != point.unit.denominator)
      item.steps.push_back({"MULTIPLIER", {fmt::format("{}", point.unit.denominator / point.unit.numerator)}});
    if (point.unit.zero != 0) item.steps.push_back(script(fmt::format("return Number(value) + {};", point.unit.zero)));
  } else if (point.kind == Kind::clock) {
    item.value_type = "UNSIGNED";
    item.units = "unixtime";
  } else if (point.kind == Kind::state) {
    item.value_type = "CHAR";
    item.value_map = add_states(unit, point);
    item.steps = {state_of(series)};
  } else {
    item.value_map = point.kind == Kind::alarm ? "Alarm" : "Status";
    item.steps = {value_of(series, "-1")};
  }
  if (point.kind != Kind::measurement) item.steps.push_back(only_changes());
  return item;
}

Item counter_of(const Point& alarm) {
  return {.key = fmt::format("cooling.raised[{}]", alarm.name),
          .name = literal(alarm.title, longest_name - 20) + Text{": times raised", "：发生次数"},
          .steps = {value_of(selector("cooling_alarm_raised_total", alarm))},
          .value_type = "UNSIGNED",
          .trends = false};
}

void add_alarm_triggers(const std::string& point, const Item& item, map::Severity severity, const Text& check,
                        Contents& contents) {
  add_at_each_severity({"alarm", point},
                       {.id = "alarm/" + point,
                        .name = item.name,
                        .expression = mention(item.key),
                        .severity = severity,
                        .check = literal(check, longest_description),
                        .value = {"Now: ", "当前："},
                        .tags = {{"point", point}, {"scope", "alarm"}}},
                       contents);
}

// The alarms that the exporter's map has and this template lacks. They go as soon as a newer template has them.
void add_other_alarms(Template& unit, const std::string& known) {
  const Item item{.key = "cooling.other_alarm[{#POINT}]",
                  .name = both("{#TITLE}"),
                  .steps = {value_of(R"(cooling_alarm{point="{#POINT}"})", "-1"), only_changes()},
                  .tags = {{"component", "alarm"}},
                  .value_map = "Alarm",
                  .trends = false};
  const auto& row = health::row_of(health::Kind::alarm);
  Contents prototypes{{item}};
  add_alarm_triggers("{#POINT}", item, row.severity, text_of(row.check), prototypes);
  const auto head = fmt::format("var title = '{}', known = [\n{}];\n", unit.say({"title", "title_zh"}), known);
  const auto* wanted = R"({__name__=~"^cooling_(device_up|point_info|alarm_raised_total)$"})";
  unit.add_dependent_rule("cooling.other_alarms", {"Alarms that the template lacks", "模板中没有的告警"},
                          {{"PROMETHEUS_TO_JSON", {wanted}, "[]"}, discovery_script(head + other_alarms_script)},
                          prototypes, "0");
}

}  // namespace

std::string point_key(const Point& point) { return fmt::format("cooling.point[{}]", point.name); }

void add_points(Template& unit, const map::Map& map, Contents& contents) {
  add_value_map(unit, "Alarm", {{"0", {"Clear", "正常"}}, {"1", {"Raised", "告警"}}});
  add_value_map(unit, "Status", {{"0", {"Off", "关"}}, {"1", {"On", "开"}}});
  std::string alarms;
  for (const auto& point : map.points) {
    if (point.write_only) continue;
    const auto item = item_of(unit, point);
    contents.items.push_back(item);
    if (point.kind != Kind::alarm) continue;
    contents.items.push_back(counter_of(point));
    add_alarm_triggers(point.name, item, point.severity, map::first_check(point), contents);
    alarms += fmt::format("'{}',\n", point.name);
  }
  add_other_alarms(unit, alarms);
}

}  // namespace cooling::generate::zabbix
