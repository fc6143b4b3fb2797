#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/prometheus/alert.hpp"
#include "exporter/generate/prometheus/groups.hpp"

namespace cooling::generate::prometheus {
namespace {

std::vector<Alert> about_an_exporter() {
  return {{.name = "CoolingExporterDown",
           .expr = R"(# Scrapes have failed for a minute, and the target is known as an exporter, or by its job's name.
up == 0 and max_over_time(up[1m]) == 0 and up offset 1m == 0 and on (job, instance) (
  last_over_time(cooling:exporter:seen_at[1h])
  or last_over_time(ALERTS{alertname="CoolingExporterDown"}[1h])
  or up{job=~"cooling([-_]exporter)?"}
)
# It ends after 3 minutes without a failure.
or (up == 0 or min_over_time(up[3m]) == 0) and on (job, instance) ALERTS{alertname="CoolingExporterDown"}
)",
           .fault = {"Cannot be scraped, so its units are not watched", "无法抓取，其机组已失去监控"},
           .check = {"Check the host's power and network, then the service and its log.",
                     "检查主机的供电和网络，再检查服务及其日志。"}},
          {.name = "CoolingExporterAbsent",
           .expr = R"(# At some time in the last 3 minutes,
max_over_time((
  # the rules had been running, and had not seen the exporter for over 30 s,
  timestamp(cooling:exporter:seen_at) - cooling:exporter:seen_at
    and last_over_time(cooling:exporter:seen_at[1m] offset 1m) > 0
  # and no scrape had found it, or failed, lately.
  unless on (job, instance) (max_over_time(cooling_bus_up[90s]) or min_over_time(up[1m]) == 0 or up == 0)
)[3m:30s]) > 30
and cooling:exporter:seen_at > 0
)",
           .fault = {"No longer a target, or serves no units", "已不在抓取目标中，或未提供任何机组"},
           .check = {"Check the last change to Prometheus's targets and to the exporter's configuration.",
                     "检查 Prometheus 抓取目标和采集器配置的最近改动。"}},
          {.name = "CoolingExporterRestarting",
           .expr = R"(# Three restarts in a quarter of an hour. It ends after one without any.
changes(process_start_time_seconds[15m]) >= 3 and on (job, instance) cooling:exporter:seen_at > 0
or changes(process_start_time_seconds[15m]) > 0 and on (job, instance) ALERTS{alertname="CoolingExporterRestarting"}
)",
           .fault = {"Keeps restarting, so a trouble that takes minutes to confirm can go unseen",
                     "反复重启，需数分钟才能确认的故障可能无法发现"},
           .check = {"Read the end of each run in its log, then check the host's power and memory.",
                     "查看日志中每次运行结束时的记录，再检查主机的供电和内存。"}},
          {.name = "CoolingExporterOutdated",
           .expr = R"(# It serves buses and no count of findings, or did before its scrapes failed.
up and on (job, instance) (cooling_bus_up or up == 0 and on (job, instance) ALERTS{alertname="CoolingExporterOutdated"})
unless on (job, instance) cooling_findings
)",
           .fault = {"Older than these rules, so its alarms and its heat raise no alert",
                     "版本低于告警规则，其机组的告警和高温不会触发通知"},
           .check = {"Upgrade it to 0.3 or later, or load the rules of its own release again.",
                     "将其升级到 0.3 或更高版本，或重新加载与其同版本的告警规则。"}}};
}

std::vector<Alert> about_the_fleet() {
  return {{.name = "CoolingNoExporter",
           .expr = R"(# The rules have run for 3 minutes, and know of no exporter, not even a dead one.
absent(cooling:exporter:seen_at > 0)
and on () (ALERTS{alertname="CoolingNoExporter"} or last_over_time(ALERTS{alertname="CoolingHeartbeat"}[1m] offset 3m))
unless on () (cooling_bus_up or ALERTS{alertname="CoolingExporterDown"})
)",
           .fault = {"Prometheus has no data from any cooling exporter", "Prometheus 没有任何空调采集器的数据"},
           .check = {"Look for the exporters on Prometheus's page of targets.",
                     "在 Prometheus 的 Targets 页面查找采集器。"}},
          {.comment = "It needs a scrape of Alertmanager. The shipped routes stop the heartbeat while it fires.",
           .name = "CoolingDeliveryFailing",
           .expr = "sum without (reason) (increase(alertmanager_notifications_failed_total[3m])) > 0\n",
           .wait = "5m",
           .fault = {"Alertmanager {{ $labels.instance }} cannot deliver by {{ $labels.integration }}, so alerts may "
                     "reach nobody",
                     "Alertmanager {{ $labels.instance }} 无法通过 {{ $labels.integration }} 发送，告警可能无人收到"},
           .check = {"Read the alerts in Alertmanager itself. Its log names the receiver, and the error.",
                     "直接在 Alertmanager 中查看告警。其日志记录了出错的接收者和原因。"}},
          {.name = "CoolingHeartbeat",
           .expr = "vector(1)",
           .labels = {{"severity", "none"}},
           .fault = {"Cooling alerts are being evaluated and delivered", "空调告警的评估和发送正常"},
           .check = {"If this stops arriving, check Prometheus and Alertmanager.",
                     "若不再收到此消息，请检查 Prometheus 和 Alertmanager。"}}};
}

}  // namespace

std::string watchdog_group() {
  auto rules = group_head(
      "What an exporter cannot report itself. Ranges and an alert's own ALERTS series stand in for `for`, which "
      "starts\n"
      "afresh when Prometheus restarts, and for `keep_firing_for`, which older vmalerts refuse.",
      "cooling-watchdog", "30s");
  rules += written_rules("exporters.yml");
  for (const bool of_exporter : {true, false}) {
    for (auto& alert : of_exporter ? about_an_exporter() : about_the_fleet()) {
      if (of_exporter) alert.subject = health::Subject::exporter;
      alert.dashboard = of_exporter ? bus_uid : wall_uid;
      alert.labels.emplace("severity", "critical");
      rules += to_text(alert);
    }
  }
  return rules;
}

}  // namespace cooling::generate::prometheus
