#include "exporter/generate/zabbix/unit_template.hpp"

#include <fmt/format.h>

#include "exporter/generate/zabbix/dashboard.hpp"
#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/points.hpp"

namespace cooling::generate::zabbix {
namespace {

using map::Severity;

// One item, so that no trigger can see the unit's state from one page and its bus's from another.
constexpr const char* contact_script = R"js(function gauge(name) {
  var found = value.match(new RegExp('(?:^|\\n)' + name + '\\{[^\\n]*\\} ([01])(?:\\n|$)'));
  return found && found[1];
}
var unit = gauge('cooling_device_up');
if (unit === null) return 3;
if (unit === '1') return 1;
return gauge('cooling_bus_up') === '1' ? 0 : 2;
)js";

// "None" is claimed only when every alarm has been read.
constexpr const char* raised_script =
    R"js(var raised = (value.match(/\ncooling_alarm\{[^\n]*\} 1(?=\n|$)/g) || []).length;
var all_read = /\ncooling_device_unread_points\{(?:[^\n]*,)?kind="alarm"(?:,[^\n]*)?\} 0(?:\n|$)/.test(value);
return raised || (all_read ? 0 : -1);
)js";

void add_health_items(Template& unit, Contents& contents) {
  unit.add_value_map("Contact", {{"0", unit.say({"Silent", "无应答"})},
                                 {"1", unit.say({"Answers", "应答正常"})},
                                 {"2", unit.say({"Bus down", "总线中断"})},
                                 {"3", unit.say({"No data from the exporter", "采集器无数据"})}});
  unit.add_value_map("Alarm count", {{"-1", unit.say({"Unknown", "未知"})}, {"0", unit.say({"None", "无"})}});
  const Pairs tags{{"component", "health"}};
  contents.items = {
      {.key = "cooling.contact",
       .name = unit.say({"Contact with the unit", "机组通信状态"}),
       .value_type = "UNSIGNED",
       .value_map = "Contact",
       .steps = {script(contact_script)},
       .tags = tags},
      {.key = "cooling.alarms.active",
       .name = unit.say({"Active alarms", "当前告警数"}),
       .value_map = "Alarm count",
       .steps = {script(raised_script)},
       .tags = tags},
      {.key = "cooling.alarms.unread",
       .name = unit.say({"Alarms that cannot be read", "无法读取的告警数"}),
       .value_type = "UNSIGNED",
       .steps = {{"PROMETHEUS_PATTERN", {R"(cooling_device_unread_points{kind="alarm"})", "value", ""}}},
       .tags = tags},
      {.key = "cooling.alarms.mapped",
       .name = unit.say({"Alarms in the exporter's map", "采集器点表中的告警数"}),
       .value_type = "UNSIGNED",
       .steps = {{"PROMETHEUS_PATTERN", {"cooling_alarm_raised_total", "function", "count"}},
                 {"NOT_MATCHES_REGEX", {"^0$"}},
                 only_changes()},
       .tags = tags,
       .trends = false},
  };
}

void add_health_triggers(const Template& unit, const map::Map& map, Contents& contents) {
  const auto alarms = std::ranges::count_if(
      map.points, [](const map::Point& point) { return point.kind == map::Kind::alarm && !point.write_only; });
  contents.triggers = {
      {.id = "down",
       .name = unit.say({"The unit does not answer", "机组无应答"}),
       .expression = stays("cooling.contact", 0),
       .description =
           unit.say({"Check that the unit has power and is cooling, then its RS-485 terminals and address. "
                     "If every unit of the bus is silent, look for a cut wire.",
                     "先确认机组有电且在制冷，再检查其 RS-485 接线端子和地址。若整条总线均无应答，请查找断线。"}),
       .tags = {{"scope", "availability"}}},
      {.id = "unread",
       .name = unit.say({"Some alarms cannot be read", "部分告警无法读取"}),
       .expression = "min(@cooling.alarms.unread,{$COOLING.POLLS})>0 and " + stays("cooling.contact", 1),
       .recovery = "last(@cooling.alarms.unread)=0",
       .severity = Severity::warning,
       .description = unit.say({"Read the alarms on the unit's panel, then check that the map fits this model.",
                                "先在机组面板上查看告警，再确认点表与该机型相符。"}),
       .operational_data = unit.say({"Unread: {ITEM.LASTVALUE1}", "无法读取：{ITEM.LASTVALUE1}"}),
       .tags = {{"scope", "availability"}},
       .depends_on = {"down"}},
      {.id = "outdated",
       .name = unit.say({"The template's alarms differ from the exporter's map", "模板中的告警与采集器的点表不一致"}),
       .expression = fmt::format("last(@cooling.alarms.mapped)<>{}", alarms),
       .severity = Severity::warning,
       .description = unit.say({"Run cooling_exporter generate zabbix with the site's maps, and import the files.",
                                "用现场的点表运行 cooling_exporter generate zabbix，并导入生成的文件。"}),
       .tags = {{"scope", "notice"}}},
  };
}

void add_heat_triggers(Template& unit, const map::Map& map, Contents& contents) {
  // In the order of `map::Equipment`.
  const std::array<std::pair<std::string, std::string>, 3> limits{
      {{"ROOM", "35"}, {"CABINET", "45"}, {"CHILLER", "28"}}};
  const auto& [equipment, celsius] = limits.at(static_cast<std::size_t>(map.equipment));
  unit.add_macro("TOO_HOT." + equipment, celsius, {"Too hot above this, in °C.", "高于此温度（°C）即为过热。"});
  const auto limit = fmt::format("{{$COOLING.TOO_HOT.{}:\"{}\"}}", equipment, map.name);
  const auto* watched =
      map.equipment == map::Equipment::chiller ? "supply_water_temperature" : "return_air_temperature";
  for (const auto& point : map.points) {
    if (map::without_instance(point.name) != watched || point.write_only || point.kind != map::Kind::measurement ||
        point.unit.quantity != map::Quantity::temperature)
      continue;
    const auto key = point_key(point);
    contents.triggers.push_back(
        {.id = "hot/" + point.name,
         .name = literal(unit.say(point.title), 120) + unit.say({" is above ", "高于 "}) + limit + " °C",
         .expression = fmt::format("min(@{},{{$COOLING.POLLS}})>{}", key, limit),
         .recovery = fmt::format("last(@{})<={}-1", key, limit),
         .description = unit.say({"Check that the unit is running and cooling, and start a standby unit.",
                                  "检查机组是否在运行并制冷，并启动备用机组。"}),
         .operational_data = unit.say({"Last read: {ITEM.LASTVALUE1}", "最近读数：{ITEM.LASTVALUE1}"}),
         .tags = {{"point", point.name}, {"scope", "performance"}}});
  }
}

}  // namespace

std::string unit_template(const map::Map& map, Language language) {
  Template unit(unit_template_name(map.name), language);
  unit.add_macro("DEVICE", "",
                 {"The device's name, percent-encoded. Discovery sets it.", "设备名（URL 编码），由自动发现设置。"});
  unit.fetch("cooling.page", {"The unit's metrics page", "机组指标页"}, "/metrics?device={$COOLING.DEVICE}");
  Contents contents;
  add_health_items(unit, contents);
  add_health_triggers(unit, map, contents);
  add_heat_triggers(unit, map, contents);
  add_points(unit, map, contents);
  contents.graphs = unit_graphs(unit, map);
  unit.add_contents(contents);
  unit.add_dashboard({"Cooling unit", "空调机组"}, unit_widgets(unit, map, contents.graphs));
  const auto use = unit.say({"The template Cooling exporter links this one to the units that it discovers.",
                             "模板 Cooling exporter 会将本模板链接到自动发现的机组。"});
  return unit.yaml(literal(unit.say(map.title), 2000) + "\n\n" + use, {template_group});
}

}  // namespace cooling::generate::zabbix
