#include "exporter/generate/prometheus/fleet.hpp"

#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/prometheus/memory.hpp"

namespace cooling::generate::prometheus {
namespace {

// The job names that are taken for this exporter's before it has ever answered.
constexpr const char* usual_jobs = "cooling([-_]exporter)?";

struct Alert {
  std::string name;
  std::string severity;
  std::string expr;
  std::string pending;
  std::string keep_firing;
  Subject subject = Subject::unit;
  map::Text fault;
  map::Text check;
  std::string_view dashboard = bus_uid;
};

// From cause to effect, each waits longer before it fires and ends sooner, so that a cause inhibits its effects from
// their first moment to their last.
std::vector<Alert> exporter_outages() {
  return {
      {.name = "CoolingNoExporter",
       .severity = "critical",
       .expr = R"(absent(cooling:exporter:seen_timestamp) unless on () up{job=~"$jobs"} == 0)",
       .pending = "3m",
       .subject = Subject::fleet,
       .fault = {"Prometheus has no data from any cooling exporter", "Prometheus 没有任何空调采集器的数据"},
       .check = {"Look for the exporters on Prometheus's page of targets.",
                 "在 Prometheus 的 Targets 页面查找采集器。"},
       .dashboard = wall_uid},
      {.name = "CoolingExporterDown",
       .severity = "critical",
       .expr = R"(up == 0 and on (job, instance) (cooling:exporter:seen_timestamp or up{job=~"$jobs"}))",
       .pending = "1m",
       .keep_firing = "3m",
       .subject = Subject::exporter,
       .fault = {"Cannot be scraped, so its units are not watched", "无法抓取，其机组已失去监控"},
       .check = {"Check the host's power and network, then the service and its log.",
                 "检查主机的供电和网络，再检查服务及其日志。"}},
      {.name = "CoolingExporterAbsent",
       .severity = "critical",
       .expr = "cooling:exporter:seen_timestamp unless on (job, instance) (cooling_device_up or up == 0)",
       .pending = "1m30s",
       .keep_firing = "3m",
       .subject = Subject::exporter,
       .fault = {"No longer a target, or serves no units", "已不在抓取目标中，或未提供任何机组"},
       .check = {"Check the last change to Prometheus's targets and to the exporter's configuration.",
                 "检查 Prometheus 抓取目标和采集器配置的最近改动。"}},
  };
}

std::vector<Alert> line_outages() {
  return {
      {.name = "CoolingBusDown",
       .severity = "critical",
       .expr = "cooling:bus:up == 0",
       .pending = "2m",
       .keep_firing = "2m30s",
       .subject = Subject::bus,
       .fault = {"The port or gateway cannot be opened", "无法打开串口或连接网关"},
       .check = {"Check that the adapter is plugged in, or that the gateway has power and network.",
                 "检查转换器是否插好，或网关的供电和网络是否正常。"}},
      // A bus of one unit is left to CoolingUnitDown, which names the unit.
      {.name = "CoolingBusSilent",
       .severity = "critical",
       .expr = R"(group without () (cooling:bus:up)
and on (job, instance, bus) count by (job, instance, bus) (cooling:device:up) > 1
unless on (job, instance, bus) cooling:device:up == 1)",
       .pending = "2m30s",
       .keep_firing = "1m30s",
       .subject = Subject::bus,
       .fault = {"Every unit is silent", "所有机组均无应答"},
       .check = {"Check that the units have power, then look for a cut or loose wire, starting at the adapter.",
                 "先确认机组有电，再从转换器一端起查找断线或松动的接线。"}},
      {.name = "CoolingUnitDown",
       .severity = "critical",
       .expr = "cooling:device:up == 0",
       .pending = "3m30s",
       .keep_firing = "30s",
       .fault = {"The unit does not answer", "机组无应答"},
       .check = {"Check that the unit has power and is cooling, then its RS-485 terminals and address.",
                 "先确认机组有电且在制冷，再检查其 RS-485 接线端子和地址。"}},
      {.name = "CoolingAlarmsUnreadable",
       .severity = "warning",
       .expr = "cooling:device:unread_alarms",
       .pending = "5m",
       .fault = {"{{ $value }} of its alarms cannot be read", "有 {{ $value }} 项告警无法读取"},
       .check = {"Read the alarms on the unit's panel, then check that the map fits this model.",
                 "先在机组面板上查看告警，再确认点表与该机型相符。"}},
  };
}

Alert too_hot(const std::string& name, const std::string& point, const map::Text& what, const map::Text& check) {
  const std::string reading = "{{ printf `%.1f` $value }} °C";
  return {.name = name,
          .severity = "critical",
          .expr = fill(R"(cooling:too_hot:celsius{point=~"$name(_[0-9]+)?"})", {{"name", point}}),
          .pending = "2m",
          .keep_firing = "2m",
          .fault = {what.en + " too hot, last read as " + reading + " ({{ $labels.point }})",
                    what.zh + "过高，最近读数 " + reading + "（{{ $labels.point }}）"},
          .check = check,
          .dashboard = wall_uid};
}

std::vector<Alert> room_alerts() {
  return {
      too_hot("CoolingAirTooHot", "return_air_temperature", {"Air", "空气温度"},
              {"Check that the unit is running and cooling, and start a standby unit.",
               "检查机组是否在运行并制冷，并启动备用机组。"}),
      too_hot("CoolingWaterTooHot", "supply_water_temperature", {"Supply water", "供水温度"},
              {"Check that the channel is running and has flow, and reduce its load.",
               "检查该通道是否在运行、有无流量，并降低其负载。"}),
      // Its severity is the alarm's own.
      {.name = "CoolingAlarmWithoutRule",
       .expr = R"(cooling:alarm:held unless on (job, instance, device, point) ALERTS{alertname="CoolingAlarm"})",
       .pending = "30s",
       .fault = {"Alarm {{ $labels.point }}", "告警 {{ $labels.point }}"},
       .check = {"Read the alarm on the unit's panel. Later, generate and load the rules of map {{ $labels.map }}.",
                 "查看机组面板上的告警。事后为点表 {{ $labels.map }} 生成并加载告警规则。"},
       .dashboard = wall_uid},
      {.name = "CoolingHeartbeat",
       .severity = "none",
       .expr = "vector(1)",
       .subject = Subject::fleet,
       .fault = {"Cooling alerts are being evaluated and delivered", "空调告警的评估和发送正常"},
       .check = {"If this stops arriving, check Prometheus and Alertmanager.",
                 "若不再收到此消息，请检查 Prometheus 和 Alertmanager。"},
       .dashboard = wall_uid},
  };
}

std::vector<Alert> bus_health() {
  return {
      // A unit that dies or comes back counts for five minutes each time, which is too short to fire.
      {.name = "CoolingBusNoisy",
       .severity = "warning",
       .expr = R"(cooling_bus_up == 1 and on (job, instance, bus) (
  sum by (job, instance, bus) (
    rate(cooling_request_errors_total{reason=~"crc|malformed|timeout|gateway"}[5m])
    and on (job, instance, device) max_over_time(cooling_device_up[5m]) == 1
  ) / sum by (job, instance, bus) (rate(cooling_requests_total[5m]))
    > scalar(max(cooling:site:bus_error_ratio) or vector(0.05))
  or rate(cooling_bus_idle_bytes_total[5m]) > scalar(max(cooling:site:bus_idle_bytes_per_second) or vector(5))
))",
       .pending = "15m",
       .subject = Subject::bus,
       .fault = {"Replies are damaged or lost, or the idle line carries noise", "应答损坏或丢失，或线路空闲时有干扰"},
       .check = {"Check termination, bias and the shield, and that no two units share an address.",
                 "检查终端电阻、偏置电阻和屏蔽层，并确认没有两台机组地址相同。"}},
      {.name = "CoolingBusOverloaded",
       .severity = "warning",
       .expr = "avg_over_time(cooling_bus_overloaded[5m]) > 0.5",
       .pending = "15m",
       .subject = Subject::bus,
       .fault = {"Too slow for its polling interval, so alarms arrive late", "无法按设定周期轮询，告警会延迟"},
       .check = {"Lengthen the interval, raise the baud rate or split the bus.",
                 "加长轮询周期、提高波特率或拆分总线。"}},
      {.name = "CoolingSecondMaster",
       .severity = "warning",
       .expr = "increase(cooling_bus_foreign_requests_total[15m]) > 0",
       .subject = Subject::bus,
       .fault = {"Another master is sending requests", "另有主站在发送请求"},
       .check = {"Look for a building system, a laptop or a second exporter on the same wires.",
                 "查找同一线路上的楼宇系统、笔记本电脑或另一个采集器。"}},
  };
}

std::vector<Alert> operations() {
  return {
      {.name = "CoolingReloadFailed",
       .severity = "warning",
       .expr = "cooling_exporter_config_last_reload_successful == 0",
       .pending = "5m",
       .subject = Subject::exporter,
       .fault = {"The new configuration was refused, and a restart would fail", "新配置加载失败，重启将无法启动"},
       .check = {"Run cooling_exporter check on the configuration, mend it and reload.",
                 "用 cooling_exporter check 检查配置，修正后重新加载。"}},
      // increase() cannot see a write made before the first scrape.
      {.name = "CoolingWriteUnconfirmed",
       .severity = "warning",
       .expr = R"(increase(cooling_writes_total{result=~"unknown|mismatch"}[15m]) > 0
or (
  max without () (cooling_writes_total{result=~"unknown|mismatch"}) > 0
  and on (job, instance) process_start_time_seconds > time() - 900
))",
       .fault = {"A write ended as {{ $labels.result }}", "一次写入的结果为 {{ $labels.result }}"},
       .check = {"Find the write in the audit log, and compare the value with the unit's panel before writing again.",
                 "在审计日志中找到该次写入，再次写入前先与机组面板上的值核对。"}},
  };
}

void append(Group& group, const std::vector<Alert>& alerts) {
  for (const auto& alert : alerts) {
    group.rules.push_back({.alert = alert.name,
                           .expr = fill(alert.expr, {{"jobs", usual_jobs}}),
                           .pending = alert.pending,
                           .keep_firing = alert.keep_firing,
                           .labels = alert.severity.empty() ? Pairs{} : Pairs{{"severity", alert.severity}},
                           .annotations = annotations(
                               alert.name, {alert.subject, alert.fault, alert.check, std::string(alert.dashboard)})});
  }
}

}  // namespace

File fleet_file() {
  Group fast{"cooling", fast_interval, memory_rules()};
  for (const auto& alerts : {exporter_outages(), line_outages(), room_alerts()}) append(fast, alerts);
  Group slow{"cooling-upkeep", "1m", {}};
  for (const auto& alerts : {bus_health(), operations()}) append(slow, alerts);
  // No map's name holds a dot, so no map's file can replace this one.
  return rule_file("fleet.rules", {fast, slow});
}

}  // namespace cooling::generate::prometheus
