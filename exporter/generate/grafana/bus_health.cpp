#include "exporter/generate/grafana/bus_health.hpp"

#include <fmt/format.h>

#include "exporter/generate/grafana/tiles.hpp"
#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate::grafana {
namespace {

constexpr auto per_bus = "{{bus}} @ {{instance}}";
constexpr auto per_unit = "{{device}} @ {{instance}}";

std::string rate(std::string_view series) { return fmt::format("rate({}[$__rate_interval])", series); }

// A bus need not have its units' labels, so the filters reach it through its units.
std::string of_chosen_buses(const Scope& scope, std::string_view expr) {
  return fmt::format("({}) and on (job, instance, bus) {}", expr, scope.scraped());
}

Panel unit_table(const Scope& scope, const Input& input) {
  auto rows = fmt::format(R"(label_join({} * on ({}) group_left (status) {}, "order", " ", "device", "instance"))",
                          scope.roster(), unit_key, unit_status(scope, input));
  rows = fmt::format(R"x(label_replace({}, "dashboard", "{}$1", "map", "(.*)"))x", rows, dashboard_uid(""));
  for (const auto& map : input.maps) {
    if (const auto uid = dashboard_uid(map->name); uid != dashboard_uid("") + map->name)
      rows = with_label(rows, "dashboard", uid, "map", map->name);
  }
  std::string link = "/d/${__value.raw}?${datasource:queryparam}";
  for (const auto* label : {"job", "instance", "device"})
    link += fmt::format("&var-{0}=${{__data.fields.{0}:percentencode}}", label);
  return {.view = View::table,
          .title = input.text({"Units", "机组"}),
          .height = 10,
          .queries = {{rows}},
          .columns = {{"device", input.text({"Unit", "机组"})},
                      {"status", input.text({"Condition", "状况"}), status_mappings(input)},
                      {"job", input.text({"Job", "任务"})},
                      {"instance", input.text({"Exporter", "采集器"})},
                      {"dashboard", input.text({"Dashboard", "仪表板"}), {}, link}},
          .sort_by = "order"};
}

Panel bus_timeline(const Scope& scope, const Input& input) {
  const auto state = fmt::format("{} * (1 + {})", scope.exporter_series("cooling_bus_up"),
                                 scope.exporter_series("cooling_bus_overloaded"));
  return {.view = View::timeline,
          .title = input.text({"Buses", "总线"}),
          .description =
              input.text({"Open means that the port or gateway is. A cut wire leaves it so. A gap is a time "
                          "when the exporter was not scraped.",
                          "“已连接”指串口已打开或网关已连接，线缆断开时仍显示已连接。空白表示当时未抓取到采集器。"}),
          .queries = {{of_chosen_buses(scope, state + " or " + scope.exporter_series("cooling_bus_up")), per_bus}},
          .mappings = {{"0", input.text({"DOWN", "断开"}), colour::lost},
                       {"1", input.text({"open", "已连接"}), colour::good},
                       {"2", input.text({"OVERLOADED", "过载"}), colour::warning}}};
}

Panel graph(const Input& input, const map::Text& title, const map::Text& description, std::string unit,
            std::vector<Query> queries) {
  return {.title = input.text(title),
          .description = input.text(description),
          .queries = std::move(queries),
          .unit = std::move(unit),
          .min = 0};
}

std::vector<Panel> speed(const Scope& scope, const Input& input) {
  const auto latency = [&](std::string_view quantile, std::string_view name) {
    const auto buckets = rate(scope.exporter_series("cooling_request_duration_seconds_bucket"));
    // A bus on which nothing answers has a quantile of NaN, which the comparison drops.
    return Query{of_chosen_buses(scope, fmt::format("histogram_quantile({}, {}) >= 0", quantile, buckets)),
                 fmt::format("{} {}", per_bus, name), name != "p50"};
  };
  const auto last = scope.series("cooling_device_last_success_timestamp_seconds");
  return {
      graph(input, {"Load", "负载"},
            {"The share of time that the bus is busy. Waiting for a silent unit counts.",
             "总线处于忙碌状态的时间占比，含等待无应答机组的时间。"},
            "percentunit",
            {{of_chosen_buses(scope, rate(scope.exporter_series("cooling_bus_busy_seconds_total"))), per_bus}}),
      graph(input, {"Latency", "延迟"},
            {"From sending a request to the end of its reply.", "从发送请求到应答结束的时间。"}, "s",
            {latency("0.5", "p50"), latency("0.99", "p99")}),
      graph(input, {"Age of data", "数据时效"},
            {"At each scrape, the time since the unit last gave data. One that never has is left out.",
             "每次抓取时距机组上次返回数据的时间。从未返回数据的机组不显示。"},
            "s", {{scope.current(fmt::format("clamp_min(timestamp({0}) - ({0} > 0), 0)", last)), per_unit}}),
      graph(input, {"Unread points", "无法读取的点位"},
            {"Points that cannot be read; all of a unit's while it is silent.",
             "无法读取的点位数。机组无应答时为其全部点位。"},
            "none",
            {{fmt::format("sum by ({}) {}", unit_key, scope.current(scope.series("cooling_device_unread_points"))),
              per_unit}}),
  };
}

std::vector<Panel> errors(const Scope& scope, const Input& input) {
  const auto failed = scope.current(rate(scope.series("cooling_request_errors_total")));
  const auto per_minute = [&](std::string_view counter) {
    return Query{of_chosen_buses(scope, "60 * " + rate(scope.exporter_series(counter))), per_bus};
  };
  return {
      graph(input, {"Errors a minute, by reason", "每分钟错误数（按原因）"},
            {"timeout: no reply. crc, malformed: a damaged reply. exception: the unit refused. gateway: the gateway "
             "could not reach the unit. link: the port or connection failed.",
             "timeout：无应答。crc、malformed：应答损坏。exception：机组拒绝。gateway：网关无法访问机组。link："
             "串口或连接故障。"},
            "none", {{fmt::format("60 * sum by (reason) {}", failed), "{{reason}}"}}),
      graph(input, {"Failed requests, by unit", "请求失败率（按机组）"},
            {"One unit failing points to that unit; all of a bus's, to the wiring.",
             "仅一台机组失败时检查该机组；整条总线都失败时检查布线。"},
            "percentunit",
            {{fmt::format("sum by ({0}) {1} / (sum by ({0}) ({2}) > 0)", unit_key, failed,
                          rate(scope.series("cooling_requests_total"))),
              per_unit}}),
      graph(input, {"Stray bytes a minute", "每分钟丢弃字节数"},
            {"Bytes that belonged to no reply: noise, late or foreign frames.",
             "不属于任何应答的字节：噪声、迟到的帧或其他设备的帧。"},
            "none", {per_minute("cooling_bus_discarded_bytes_total")}),
      graph(input, {"Another master's requests a minute", "每分钟其他主站请求数"},
            {"Anything above 0 means that a second master shares the bus.", "大于 0 表示总线上还有另一个主站。"},
            "none", {per_minute("cooling_bus_foreign_requests_total")}),
  };
}

}  // namespace

Dashboard bus_health(const Input& input) {
  const auto scope = Scope::fleet();
  return {.uid = std::string(bus_uid),
          .title = input.text({"Cooling bus health", "制冷总线状况"}),
          .sections = {{"", {unit_table(scope, input), bus_timeline(scope, input)}},
                       {input.text({"Load and speed", "负载与速度"}), speed(scope, input)},
                       {input.text({"Errors", "错误"}), errors(scope, input)}}};
}

}  // namespace cooling::generate::grafana
