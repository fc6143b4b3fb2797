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

// A template that queries the alert's own `series`, between `before` and `after`, and prints the value with `words`.
std::string value_of(std::string_view before, std::string_view series, const std::vector<std::string>& labels,
                     std::string_view after, std::string_view words) {
  return fmt::format("{{{{ with query (print `{}` {} `{}`) }}}}{{{{ printf `{}` (first .).Value }}}}{{{{ end }}}}",
                     before, selector_like_alert(series, labels), after, words);
}

// The messages that quote a figure. All others are the finding's own title.
std::optional<Text> fault_with_figure(const KindRow& row, const Text& title) {
  const std::vector<std::string> point{"job", "instance", "device", "point"};
  const Text of_point{" ({{ $labels.point }})", "（{{ $labels.point }}）"};
  const auto last_read = Text{", last read as ", "，最近读数 "} +
                         both(value_of("last_over_time(", "cooling_temperature_celsius", point, "[1d])", "%.1f °C"));
  if (&row == &health::air_too_hot || &row == &health::water_too_hot) return title + last_read + of_point;
  if (row.kind == Kind::air_warming_fast) return title + last_read;
  if (row.kind == Kind::stopped_after_silence) return title + of_point;
  if (row.kind == Kind::threshold) {
    const auto info = selector_like_alert("cooling_point_info", {"job", "instance", "map", "point"});
    return Text{label_of(info, "title", "{{ $labels.point }}"), label_of(info, "title_zh", "{{ $labels.point }}")} +
           Text{" is {{ $labels.kind }} its {{ $labels.severity }} threshold",
                "{{ if eq $labels.kind `above` }}高于上限{{ else }}低于下限{{ end }}"} +
           both(value_of("", "cooling_temperature_celsius", point, "", " (%.1f °C)") +
                value_of("100 * ", "cooling_humidity_ratio", point, "", " (%.0f %%)"));
  }
  if (row.kind == Kind::group_short) {
    const auto count = [&](std::string_view series, std::string_view en, std::string_view zh) {
      const auto group = identifying_labels(row);
      return Text{value_of("", series, group, "", en), value_of("", series, group, "", zh)};
    };
    return title + count("cooling_group_running_units", ": %.0f", "：运行 %.0f 台") +
           count("cooling_group_min_running_units", " of %.0f", "，需要 %.0f 台");
  }
  return std::nullopt;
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
         bracketed(fires_or_is_held(row, fmt::format(too_hot, "|return_air_|control_|supply_water_"))) + "\n";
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
              .fault = fault_with_figure(row, {literal(row.title.en), literal(row.title.zh)})
                           .value_or(own("title", row.title)),
              .check = own("check", row.check),
              .finding = info};
  if (row.kind == Kind::alarms_unreadable) alert.labels["kind"] = "alarm";
  return alert;
}

}  // namespace

std::string finding_group() {
  auto rules = group_head(
      "The exporter judges, and serves each finding that fires as cooling_finding, with its severity. An alert selects\n"
      "one kind. The first two rules hold a finding while its exporter cannot tell, so that nobody hears of a false\n"
      "recovery. cooling:finding:added and cooling:finding:overruled are empty without legacy.rules.yml.",
      "cooling", "15s");
  rules += written_rules("hold.yml") + to_text(alert_of(health::air_too_hot)) + to_text(alert_of(health::water_too_hot));
  for (const auto& row : health::kinds) {
    if (row.kind != Kind::alarm) rules += to_text(alert_of(row));
  }
  return rules;
}

}  // namespace cooling::generate::prometheus
