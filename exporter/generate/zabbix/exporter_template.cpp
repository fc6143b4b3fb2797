#include "exporter/generate/zabbix/exporter_template.hpp"

#include <fmt/format.h>

#include "exporter/generate/zabbix/dashboard.hpp"
#include "exporter/generate/zabbix/discovery.hpp"
#include "exporter/generate/zabbix/names.hpp"

namespace cooling::generate::zabbix {
namespace {

using map::Severity;

constexpr const char* wanted_series =
    R"({__name__=~"^cooling_(bus_.*|device_up|requests_total|request_errors_total|exporter_.*)$"})";

// Buses are keyed by an id, so that a name never becomes part of a key or a query.
constexpr const char* summary_script = R"js(var series = JSON.parse(value);
var page = {up: 1, units: 0, silent: 0, unlinked: 0, buses: {}};
series.forEach(function (one) {
  var number = Number(one.value);
  if (one.name === 'cooling_exporter_build_info') page.version = one.labels.version;
  if (one.name === 'cooling_exporter_config_last_reload_successful') page.reloaded = number;
  if (one.name === 'cooling_device_up') {
    page.units += 1;
    page.silent += 1 - number;
    if (maps.indexOf(one.labels.map) < 0) page.unlinked += 1;
  }
  if (!one.labels || one.labels.bus === undefined) return;
  var name = one.labels.bus;
  var id = /^[a-z0-9][a-z0-9-]{0,39}$/i.test(name) ? name : '_' + sha256(encodeURIComponent(name)).slice(0, 16);
  if (!page.buses.hasOwnProperty(id)) page.buses[id] = {name: name};
  var field = /^(crc|malformed)$/.test(one.labels.reason) ? 'damaged' : one.name.replace(/^cooling_(bus_)?/, '');
  page.buses[id][field] = (page.buses[id][field] || 0) + number;
});
return JSON.stringify(page.version === undefined ? {up: 0} : page);
)js";

Step summary(const Input& input) {
  std::string body = "var maps = [\n";
  for (const auto& map : input.maps) body += fmt::format("'{}',\n", map->name);
  return script(body + "];\n" + summary_script);
}

Step pick(const std::string& path) { return {"JSONPATH", {"$." + path}}; }

std::vector<Item> exporter_items(const Template& exporter) {
  const auto item = [&](const std::string& field, const map::Text& title, const char* value_map = "") {
    return Item{.key = "cooling.exporter." + field,
                .name = exporter.say(title),
                .value_type = "UNSIGNED",
                .value_map = value_map,
                .steps = {pick(field)},
                .tags = {{"component", "exporter"}}};
  };
  auto version = item("version", {"Exporter's version", "采集器版本"});
  version.value_type = "CHAR";
  version.steps.push_back(only_changes());
  auto silent = item("silent", {"Units that do not answer", "无应答的机组数"}, "Unit count");
  silent.value_type = "FLOAT";
  silent.steps.front().on_failure = "-1";
  return {item("up", {"Exporter answers", "采集器有应答"}, "Yes or no"),
          item("reloaded", {"Last reload succeeded", "上次重新加载成功"}, "Yes or no"),
          item("units", {"Units configured", "已配置的机组数"}),
          item("unlinked", {"Units without a template", "没有模板的机组数"}),
          silent,
          version};
}

std::vector<Trigger> exporter_triggers(const Template& exporter) {
  return {
      {.id = "down",
       .name = exporter.say(
           {"The exporter does not answer, so its units are not watched", "采集器无应答，其机组已失去监控"}),
       .expression = stays("cooling.exporter.up", 0),
       .description = exporter.say(
           {"Check the host's power and network, then the service and its log. The error of the "
            "discovery rule Units gives the cause, such as a wrong password or certificate.",
            "检查主机的供电和网络，再检查服务及其日志。自动发现规则“机组”的错误信息会给出原因，如密码或证书有误。"}),
       .tags = {{"scope", "availability"}}},
      {.id = "reload",
       .name = exporter.say(
           {"The new configuration was refused, and a restart would fail", "新配置加载失败，重启将无法启动"}),
       .expression = "last(@cooling.exporter.reloaded)=0",
       .severity = Severity::warning,
       .description = exporter.say({"Run cooling_exporter check on the configuration, mend it and reload.",
                                    "用 cooling_exporter check 检查配置，修正后重新加载。"}),
       .tags = {{"scope", "notice"}},
       .depends_on = {"down"}},
      {.id = "unlinked",
       .name =
           exporter.say({"Some units are not watched: their map has no template", "部分机组未被监控：其点表没有模板"}),
       .expression = "last(@cooling.exporter.unlinked)>0",
       .description = exporter.say({"Run cooling_exporter generate zabbix with the site's maps, and import the files.",
                                    "用现场的点表运行 cooling_exporter generate zabbix，并导入生成的文件。"}),
       .operational_data = exporter.say({"Units: {ITEM.LASTVALUE1}", "机组数：{ITEM.LASTVALUE1}"}),
       .tags = {{"scope", "availability"}},
       .depends_on = {"down"}},
  };
}

std::string bus_key(std::string_view name) { return fmt::format("cooling.bus.{}[{{#BUS.ID}}]", name); }

std::string of_bus(const Template& exporter, const map::Text& what) {
  return exporter.say({"Bus {#BUS}: " + what.en, "总线 {#BUS}：" + what.zh});
}

std::vector<Item> bus_items(const Template& exporter) {
  const auto item = [&](const char* name, const std::string& field, const map::Text& title) {
    return Item{.key = bus_key(name),
                .name = of_bus(exporter, title),
                .steps = {pick("buses['{#BUS.ID}']." + field)},
                .tags = {{"bus", "{#BUS}"}, {"component", "bus"}}};
  };
  const auto flag = [&](const char* name, const map::Text& title) {
    auto one = item(name, name, title);
    one.value_map = "Yes or no";
    one.steps.front().on_failure = "-1";
    return one;
  };
  const auto rate = [&](const char* name, const char* field, const map::Text& title) {
    auto one = item(name, field, title);
    one.steps.push_back({"CHANGE_PER_SECOND"});
    one.units = "!/s";
    return one;
  };
  auto load = rate("load", "busy_seconds_total", {"load", "负载"});
  load.steps.push_back({"MULTIPLIER", {"100"}});
  load.units = "%";
  return {flag("up", {"port open", "端口已打开"}),
          flag("overloaded", {"overloaded", "过载"}),
          load,
          rate("requests", "requests_total", {"requests", "请求"}),
          rate("damaged", "damaged", {"damaged replies", "损坏的应答"}),
          rate("failed", "request_errors_total", {"other failed requests", "其他失败的请求"}),
          rate("foreign", "foreign_requests_total", {"requests of another master", "其他主站的请求"})};
}

std::vector<Trigger> bus_triggers(const Template& exporter) {
  const auto warning = [&](const char* id, std::string expression, const map::Text& what, const map::Text& check) {
    return Trigger{.id = std::string("bus/") + id,
                   .name = of_bus(exporter, what),
                   .expression = std::move(expression),
                   .severity = Severity::warning,
                   .description = exporter.say(check),
                   .tags = {{"scope", "performance"}},
                   .depends_on = {"down", "bus/down"}};
  };
  return {
      {.id = "bus/down",
       .name = of_bus(exporter, {"the port or gateway cannot be opened", "无法打开串口或连接网关"}),
       .expression = stays(bus_key("up"), 0),
       .recovery = fmt::format("last(@{})=1", bus_key("up")),
       .description = exporter.say({"Check that the adapter is plugged in, or that the gateway has power and network.",
                                    "检查转换器是否插好，或网关的供电和网络是否正常。"}),
       .tags = {{"scope", "availability"}},
       .depends_on = {"down"}},
      warning("noisy",
              fmt::format(
                  "100*sum(@{},{{$COOLING.BUS.PERIOD}})>{{$COOLING.BUS.DAMAGED.MAX}}*sum(@{},{{$COOLING.BUS.PERIOD}})",
                  bus_key("damaged"), bus_key("requests")),
              {"replies are damaged", "应答损坏"},
              {"Check termination, bias and the shield, and that no two units share an address.",
               "检查终端电阻、偏置电阻和屏蔽层，并确认没有两台机组地址相同。"}),
      warning("overloaded", fmt::format("avg(@{},{{$COOLING.BUS.PERIOD}})>0.5", bus_key("overloaded")),
              {"too slow for its polling interval, so alarms arrive late", "无法按设定周期轮询，告警会延迟"},
              {"Lengthen the interval, raise the baud rate or split the bus.", "加长轮询周期、提高波特率或拆分总线。"}),
      warning("master", fmt::format("max(@{},{{$COOLING.BUS.PERIOD}})>0", bus_key("foreign")),
              {"another master is sending requests", "另有主站在发送请求"},
              {"Look for a building system, a laptop or a second exporter on the same wires.",
               "查找同一线路上的楼宇系统、笔记本电脑或另一个采集器。"}),
  };
}

}  // namespace

std::string exporter_template(const Input& input) {
  Template exporter("Cooling exporter", input.language);
  exporter.add_macro("BUS.PERIOD", "15m", {"The time over which a bus is judged.", "评估总线状况的时间窗口。"});
  exporter.add_macro("BUS.DAMAGED.MAX", "5",
                     {"The most damaged replies, in % of requests.", "损坏应答占请求数的上限（%）。"});
  const map::Text unknown{"Unknown", "未知"};
  exporter.add_value_map(
      "Yes or no",
      {{"-1", exporter.say(unknown)}, {"0", exporter.say({"No", "否"})}, {"1", exporter.say({"Yes", "是"})}});
  exporter.add_value_map("Unit count", {{"-1", exporter.say(unknown)}, {"0", exporter.say({"None", "无"})}});
  exporter.fetch("cooling.exporter.page", {"The exporter's metrics page", "采集器指标页"}, "/metrics",
                 {{"PROMETHEUS_TO_JSON", {wanted_series}, "[]"}, summary(input)});
  exporter.add_contents({exporter_items(exporter), exporter_triggers(exporter)});

  const std::vector<Graph> graphs{{"bus/load", of_bus(exporter, {"load", "负载"}), {bus_key("load")}},
                                  {"bus/requests",
                                   of_bus(exporter, {"requests", "请求"}),
                                   {bus_key("requests"), bus_key("damaged"), bus_key("failed")}}};
  exporter.add_dependent_rule("cooling.buses", {"Buses", "总线"}, bus_discovery(),
                              {bus_items(exporter), bus_triggers(exporter), graphs});
  add_unit_discovery(exporter, input);
  const Pairs tiles{{exporter.say({"Exporter answers", "采集器有应答"}), "cooling.exporter.up"},
                    {exporter.say({"Units that do not answer", "无应答的机组数"}), "cooling.exporter.silent"}};
  exporter.add_dashboard({"Cooling exporter", "空调采集器"}, exporter_widgets(exporter, tiles, graphs));
  return exporter.yaml(
      exporter.say({"Watches one cooling_exporter and its buses, and discovers its units as hosts. Set the macro "
                    "COOLING.URL on the host; the units inherit that host's macros.",
                    "监控一个 cooling_exporter 及其总线，并将其机组自动发现为主机。请在主机上设置宏 "
                    "COOLING.URL；各机组继承该主机的宏。"}),
      {unit_group, template_group});
}

}  // namespace cooling::generate::zabbix
