#include <fmt/format.h>

#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/parts.hpp"

namespace cooling::generate::zabbix {
namespace {

constexpr const char* contact_script = R"js(function gauge(name) {
  var found = value.match(new RegExp('(?:^|\\n)' + name + '\\{[^\\n]*\\} ([01])(?:\\n|$)'));
  return found && found[1];
}
var unit = gauge('cooling_device_up');
if (unit === null) return 3;
if (unit === '1') return 1;
return gauge('cooling_bus_up') === '1' && gauge('cooling_bus_master_stopped') !== '1' ? 0 : 2;
)js";

// "None" is claimed only when every alarm has been read.
constexpr const char* raised_script =
    R"js(var raised = (value.match(/\ncooling_alarm\{[^\n]*\} 1(?=\n|$)/g) || []).length;
var all_read = /\ncooling_device_unread_points\{(?:[^\n]*,)?kind="alarm"(?:,[^\n]*)?\} 0(?:\n|$)/.test(value);
return raised || (all_read ? 0 : -1);
)js";

std::vector<Item> health_items(Template& unit) {
  unit.add_conditions("Condition", health::conditions);
  unit.add_value_map("Contact", {{"0", {"Silent", "无应答"}},
                                 {"1", {"Answers", "应答正常"}},
                                 {"2", {"Bus down", "总线中断"}},
                                 {"3", {"No data from the exporter", "采集器无数据"}}});
  unit.add_value_map("Alarm count", {{"-1", {"Unknown", "未知"}}, {"0", {"None", "无"}}});
  const auto item = [](const std::string& key, const Text& name, const std::vector<Step>& steps, const char* type,
                       const char* value_map = "") {
    return Item{"cooling." + key, name, steps, {{"component", "health"}}, type, value_map};
  };
  return {
      findings_item({{"PROMETHEUS_TO_JSON", {R"({__name__=~"^cooling_finding.*"})"}, "[]"},
                     script(findings_function(true) + "return findings(JSON.parse(value));")}),
      item("condition", {"Condition", "状况"}, {state_of("cooling_device_condition")}, "CHAR", "Condition"),
      item("contact", {"Contact with the unit", "机组通信状态"}, {script(contact_script)}, "UNSIGNED", "Contact"),
      item("bus_silent", {"Its whole bus is silent", "整条总线无应答"}, {value_of("cooling_bus_silent", "0")},
           "UNSIGNED"),
      item("stayed_off", {"Stopped since a silence", "通信中断后未恢复运行"},
           {count_of("cooling_device_stopped_after_silence")}, "UNSIGNED"),
      item("alarms.active", {"Active alarms", "当前告警数"}, {script(raised_script)}, "FLOAT", "Alarm count"),
      item("alarms.unread", {"Alarms that cannot be read", "无法读取的告警数"},
           {value_of(R"(cooling_device_unread_points{kind="alarm"})")}, "UNSIGNED"),
      item("alarms.mapped", {"Alarms in the exporter's map", "采集器点表中的告警数"},
           {count_of("cooling_alarm_raised_total"), {"NOT_MATCHES_REGEX", {"^0$"}}, only_changes()}, "UNSIGNED"),
  };
}

Trigger outdated_trigger(const map::Map& map) {
  const auto alarms = std::ranges::count_if(
      map.points, [](const map::Point& point) { return point.kind == map::Kind::alarm && !point.write_only; });
  return {.id = "outdated",
          .name = {"The template's alarms differ from the exporter's map", "模板中的告警与采集器的点表不一致"},
          .expression = fmt::format("last(@cooling.alarms.mapped)<>{}", alarms),
          .check = generate_again(),
          .tags = {{"scope", "notice"}}};
}

}  // namespace

Template unit_template(const map::Map& map, Language language) {
  const Text use{"\n\nThe template Cooling exporter links this one to the units that it discovers.",
                 "\n\n模板 Cooling exporter 会将本模板链接到自动发现的机组。"};
  Template unit(unit_template_name(map.name), literal(map.title, 2000) + use, language);
  unit.add_macro("DEVICE", "",
                 {"The device's name, percent-encoded. Discovery sets it.", "设备名（URL 编码），由自动发现设置。"});
  unit.fetch("cooling.page", {"The unit's metrics page", "机组指标页"}, "/metrics?device={$COOLING.DEVICE}");
  Contents contents{health_items(unit)};
  if (!map.name.empty()) contents.triggers.push_back(outdated_trigger(map));
  add_kinds(health::Subject::device, contents);
  add_thresholds(unit, map, contents);
  add_points(unit, map, contents);
  add_unit_dashboard(unit, map, contents);
  unit.add_contents(contents);
  return unit;
}

}  // namespace cooling::generate::zabbix
