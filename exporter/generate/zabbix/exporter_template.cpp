#include <fmt/format.h>

#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/parts.hpp"
#include "exporter/generate/zabbix/released.hpp"
#include "exporter/generate/zabbix/zabbix.hpp"

namespace cooling::generate::zabbix {
namespace {

using map::Severity;

constexpr const char* wanted_series =
    R"({__name__=~"^(process_start_time_seconds|cooling_(bus_.*|group_.*|finding.*|audit_log_up|device_up|)"
    R"(requests_total|request_errors_total|exporter_.*))$"})";

constexpr const char* summary_script = R"js(function entry(list, name) {
  var id = idOf(name);
  if (!Object.prototype.hasOwnProperty.call(list, id)) list[id] = {name: name};
  return list[id];
}
var series = JSON.parse(value);
var page = {up: 1, audit: 1, units: 0, silent: 0, unlinked: 0, buses: {}, groups: {}, findings: findings(series)};
page.outdated = Number(page.findings === 'undecided');
series.forEach(function (one) {
  var number = Number(one.value), field = one.name.replace(/^cooling_(bus_|group_)?/, '');
  if (/^cooling_finding/.test(one.name)) return;
  if (one.name === 'process_start_time_seconds') page.started = Math.round(number);
  if (one.name === 'cooling_exporter_build_info') page.version = one.labels.version;
  if (one.name === 'cooling_exporter_config_last_reload_successful') page.reloaded = number;
  if (one.name === 'cooling_audit_log_up') page.audit = number;
  if (one.name === 'cooling_device_up') {
    page.units += 1;
    page.silent += 1 - number;
    if (maps.indexOf(one.labels.map) < 0) page.unlinked += 1;
  }
  if (/^cooling_group_/.test(one.name)) {
    var group = entry(page.groups, one.labels.group);
    if (field !== 'condition' || number) group[field] = one.labels.state || number;
  } else if (one.labels && one.labels.bus !== undefined) {
    var bus = entry(page.buses, one.labels.bus);
    bus.master_stopped = bus.master_stopped || 0;
    if (/^(crc|malformed)$/.test(one.labels.reason)) field = 'damaged';
    bus[field] = (bus[field] || 0) + number;
  }
});
return JSON.stringify(page.version === undefined ? {up: 0} : page);
)js";

Step summary(const Input& input) {
  std::string body = "var maps = [\n";
  for (const auto& map : input.maps) body += fmt::format("'{}',\n", map->name);
  return script(body + "];\n" + findings_function(false) + summary_script);
}

Step pick(const std::string& path, const char* unknown = "") { return {"JSONPATH", {"$." + path}, unknown}; }

std::vector<Item> exporter_items() {
  const auto item = [](const std::string& field, const Text& title, const char* value_map = "") {
    return Item{"cooling.exporter." + field, title, {pick(field)}, {{"component", "exporter"}}, "UNSIGNED", value_map};
  };
  auto version = item("version", {"Exporter's version", "采集器版本"});
  version.value_type = "CHAR";
  version.steps.push_back(only_changes());
  auto silent = item("silent", {"Units that do not answer", "无应答的机组数"}, "Unit count");
  silent.value_type = "FLOAT";
  silent.steps = {pick("silent", "-1")};
  auto started = item("started", {"Exporter's start", "采集器启动时间"});
  started.units = "unixtime";
  return {version,
          silent,
          started,
          findings_item({pick("findings", "undecided")}),
          item("outdated", {"Exporter is older than the templates", "采集器版本低于模板"}, "Yes or no"),
          item("up", {"Exporter answers", "采集器有应答"}, "Yes or no"),
          item("reloaded", {"Last reload succeeded", "上次重新加载成功"}, "Yes or no"),
          item("audit", {"The audit log can be written", "审计日志写入正常"}, "Yes or no"),
          item("units", {"Units configured", "已配置的机组数"}),
          item("unlinked", {"Units without a template", "没有模板的机组数"})};
}

// What the exporter cannot know: that it is away, or that it and the templates do not fit.
std::vector<Trigger> exporter_triggers() {
  return {
      {.id = "down",
       .name = {"The exporter does not answer, so its units are not watched", "采集器无应答，其机组已失去监控"},
       .expression = stays("cooling.exporter.up", "0"),
       .severity = Severity::critical,
       .check =
           {"Check the host's power and network, then the service and its log. The error of the "
            "discovery rule Units gives the cause, such as a wrong password or certificate.",
            "检查主机的供电和网络，再检查服务及其日志。自动发现规则“机组”的错误信息会给出原因，如密码或证书有误。"}},
      {.id = "restarting",
       .name = {"The exporter keeps restarting, so it may miss trouble", "采集器反复重启，可能漏报问题"},
       .expression = "changecount(@cooling.exporter.started,30m)>=3",
       .severity = Severity::critical,
       .check = {"Read the service's log for the cause.", "查看服务日志以查明原因。"}},
      {.id = "outdated",
       .name = {"The exporter is too old for these templates, so its units are not watched",
                "采集器版本过旧，与模板不符，其机组已失去监控"},
       .expression = "last(@cooling.exporter.outdated)=1",
       .severity = Severity::critical,
       .check = {"Upgrade the exporter to 0.3.0 or later.", "将采集器升级到 0.3.0 或更高版本。"}},
      {.id = "unlinked",
       .name = {"Some units' readings are not stored: their map has no template",
                "部分机组的读数未保存：其点表没有模板"},
       .expression = "last(@cooling.exporter.unlinked)>0",
       .check = generate_again(),
       .value = {"Units: ", "机组数："}},
  };
}

std::vector<Item> bus_items() {
  const Pairs tags{{"bus", "{#BUS}"}, {"component", "bus"}};
  const auto flag = [&](const std::string& name, const Text& title) {
    return Item{bus_key(name), of_bus(title), {pick("buses['{#BUS.ID}']." + name, "-1")}, tags, "FLOAT", "Yes or no"};
  };
  const auto rate = [&](const char* name, const std::string& field, const Text& title) {
    const std::vector<Step> steps{pick("buses['{#BUS.ID}']." + field), {"CHANGE_PER_SECOND"}};
    return Item{bus_key(name), of_bus(title), steps, tags, "FLOAT", "", "!/s"};
  };
  auto load = rate("load", "busy_seconds_total", {"load", "负载"});
  load.steps.push_back({"MULTIPLIER", {"100"}});
  load.units = "%";
  return {load,
          flag("up", {"port open", "端口已打开"}),
          flag("master_stopped", {"the master that we listen to has stopped", "所监听的主站已停止轮询"}),
          flag("silent", {"no unit answers", "所有机组均无应答"}),
          flag("overloaded", {"overloaded", "过载"}),
          rate("requests", "requests_total", {"requests", "请求"}),
          rate("damaged", "damaged", {"damaged replies", "损坏的应答"}),
          rate("failed", "request_errors_total", {"other failed requests", "其他失败的请求"}),
          rate("foreign", "foreign_requests_total", {"requests of another master", "其他主站的请求"})};
}

Template exporter_template(const Input& input) {
  Template exporter("Cooling exporter",
                    {"Watches one cooling_exporter, its buses and its groups, and discovers its units as hosts. Set "
                     "the macro COOLING.URL on the host; the units inherit that host's macros.",
                     "监控一个 cooling_exporter 及其总线和机组群，并将其机组自动发现为主机。请在主机上设置宏 "
                     "COOLING.URL；各机组继承该主机的宏。"},
                    input.language);
  exporter.add_value_map("Yes or no", {{"-1", {"Unknown", "未知"}}, {"0", {"No", "否"}}, {"1", {"Yes", "是"}}});
  exporter.add_value_map("Unit count", {{"-1", {"Unknown", "未知"}}, {"0", {"None", "无"}}});
  exporter.fetch("cooling.exporter.page", {"The exporter's metrics page", "采集器指标页"}, "/metrics",
                 {{"PROMETHEUS_TO_JSON", {wanted_series}, "[]"}, summary(input)});
  Contents own{exporter_items(), exporter_triggers()};
  add_kinds(health::Subject::exporter, own);
  exporter.add_contents(own);
  const std::vector<Graph> graphs{{"bus/load", exporter.say(of_bus({"load", "负载"})), {bus_key("load")}},
                                  {"bus/requests",
                                   exporter.say(of_bus({"requests", "请求"})),
                                   {bus_key("requests"), bus_key("damaged"), bus_key("failed")}}};
  Contents buses{bus_items(), {}, graphs};
  add_kinds(health::Subject::bus, buses);
  add_bus_macros(exporter, buses);
  exporter.add_dependent_rule("cooling.buses", {"Buses", "总线"}, {summary_discovery("buses", "BUS")}, buses);
  add_groups(exporter);
  add_unit_discovery(exporter, input);
  add_exporter_dashboard(exporter, graphs);
  return exporter;
}

}  // namespace
}  // namespace cooling::generate::zabbix

std::vector<cooling::generate::File> cooling::generate::zabbix_files(const Input& input) {
  using namespace zabbix;
  std::vector<File> files;
  files.reserve(input.maps.size() + 1);
  for (const auto& map : input.maps) {
    files.push_back({"alerts/zabbix/" + map->name + ".yaml",
                     Template::yaml({unit_template(*map, input.language)}, {template_group})});
  }
  map::Map any;
  any.title = {"Any map that has no template of its own: findings, and no readings.",
               "没有专属模板的点表：只有问题，没有读数。"};
  // No map's name holds a dot, so no map's file can replace this one.
  files.push_back(
      {"alerts/zabbix/exporter.template.yaml",
       Template::yaml({exporter_template(input), unit_template(any, input.language)}, {unit_group, template_group})});
  return files;
}
