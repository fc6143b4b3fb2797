#include <fmt/format.h>

#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/prometheus/alert.hpp"
#include "exporter/generate/prometheus/groups.hpp"
#include "exporter/generate/titles.hpp"

namespace cooling::generate::prometheus {
namespace {

using health::Kind;
using health::KindRow;
using health::Subject;

constexpr auto too_hot = R"(finding="threshold", severity="critical", kind="above", point=~"({})temperature[_0-9]*")";

constexpr auto unless_critical_is_held =
    R"(# An exporter that has started afresh serves the warning first, while the critical alert is still held.
unless on (job, instance, device, point, severity, kind)
label_replace(cooling:finding:held{finding="threshold", severity="critical"}, "severity", "warning", "", "")
)";

// A template that prints the alert's reading, as the query `before` SERIES `after` gives it.
std::string reading(std::string_view before, std::string_view series, std::string_view after, std::string_view format) {
  return fmt::format("{{{{ with query (print `{}` {} `{}`) }}}}{{{{ printf `{}` (first .).Value }}}}{{{{ end }}}}",
                     before, selector_like_alert(series, {"job", "instance", "device", "point"}), after, format);
}

// The messages that name the point, or quote its reading. All others are the finding's own title.
std::optional<Text> fault_of_a_point(const KindRow& row) {
  const Text title{literal(row.title.en), literal(row.title.zh)};
  const Text point{" ({{ $labels.point }})", "（{{ $labels.point }}）"};
  if (row.kind == Kind::stopped_after_silence) return title + point;
  if (row.kind != Kind::threshold) return std::nullopt;
  if (&row != &health::row_of(Kind::threshold))
    return title + Text{", last read as ", "，最近读数 "} +
           both(reading("last_over_time(", "cooling_temperature_celsius", "[1d])", "%.1f °C")) + point;
  const auto info = selector_like_alert("cooling_point_info", {"job", "instance", "map", "point"});
  return Text{label_of(info, "title", "{{ $labels.point }}"), label_of(info, "title_zh", "{{ $labels.point }}")} +
         Text{" is {{ $labels.kind }} its {{ $labels.severity }} threshold",
              "{{ if eq $labels.kind `above` }}高于上限{{ else }}低于下限{{ end }}"} +
         both(reading("", "cooling_temperature_celsius", "", " (%.1f °C)") +
              reading("100 * ", "cooling_humidity_ratio", "", " (%.0f %%)"));
}

std::string fires_or_is_held(const KindRow& row, std::string_view matchers) {
  return fmt::format("cooling_finding{{{0}}}\nor on ({1})\ncooling:finding:held{{{0}}}\n", matchers,
                     fmt::join(identifying_labels(row), ", "));
}

std::string bracketed(std::string expr) {
  expr.pop_back();
  return "(\n  " + replaced(expr, '\n', "\n  ") + "\n)";
}

std::string expr_of(const KindRow& row) {
  const auto unless_overruled = [&](std::string_view matchers) {
    return bracketed(fires_or_is_held(row, matchers)) +
           "\nunless on (job, instance, finding, device, point, bus) cooling:finding:overruled\n";
  };
  if (&row == &health::air_too_hot) return unless_overruled(fmt::format(too_hot, "|return_air_|control_"));
  if (&row == &health::water_too_hot) return unless_overruled(fmt::format(too_hot, "supply_water_"));
  const auto matchers = fmt::format(R"(finding="{}")", row.name);
  if (row.kind == Kind::bus_noisy) return unless_overruled(matchers);
  if (row.kind != Kind::threshold) return fires_or_is_held(row, matchers);
  return bracketed(fires_or_is_held(row, matchers)) + "\n# These have the two alerts above.\nunless " +
         bracketed(fires_or_is_held(row, fmt::format(too_hot, "|return_air_|control_|supply_water_"))) + "\n" +
         unless_critical_is_held;
}

std::string_view dashboard_of(const KindRow& row) {
  constexpr health::KindSet of_the_wire{Kind::unit_down, Kind::alarms_unreadable, Kind::write_unconfirmed};
  return row.subject == Subject::bus || row.subject == Subject::exporter || of_the_wire.contains(row.kind) ? bus_uid
                                                                                                           : wall_uid;
}

Alert alert_of(const KindRow& row) {
  auto labels = identifying_labels(row);
  labels.emplace_back("finding");
  const auto info = selector_like_alert("cooling_finding_info", labels);
  // A dead exporter serves no words, and then the table's stand in.
  const auto own = [&](const std::string& label, const health::Words& usual) {
    return Text{label_of(info, label, literal(usual.en)), label_of(info, label + "_zh", literal(usual.zh))};
  };
  Alert alert{.comment = std::string(row.title.en) + ".",
              .name = std::string(row.alert),
              .expr = expr_of(row),
              .subject = row.subject,
              .dashboard = std::string(dashboard_of(row)),
              .fault = fault_of_a_point(row).value_or(own("title", row.title)),
              .check = own("check", row.check),
              .finding = info};
  if (row.kind == Kind::alarms_unreadable) alert.labels["kind"] = "alarm";
  return alert;
}

}  // namespace

std::string finding_group() {
  auto rules = group_head(
      "The exporter judges, and serves each finding that fires as cooling_finding, with its severity. An alert "
      "selects\n"
      "one kind. The first two rules hold a finding while its exporter cannot tell, so that nobody hears of a false\n"
      "recovery. cooling:finding:added and cooling:finding:overruled are empty without legacy.rules.yml.",
      "cooling", "15s");
  rules +=
      written_rules("hold.yml") + to_text(alert_of(health::air_too_hot)) + to_text(alert_of(health::water_too_hot));
  for (const auto& row : health::kinds) {
    if (row.kind != Kind::alarm) rules += to_text(alert_of(row));
  }
  return rules;
}

}  // namespace cooling::generate::prometheus
