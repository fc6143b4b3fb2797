#include "exporter/generate/prometheus/alert.hpp"

#include <fmt/format.h>

#include "drivers/text/problems.hpp"
#include "exporter/generate/titles.hpp"
#include "exporter/generate/yaml.hpp"

namespace cooling::generate::prometheus {
namespace {

using health::Subject;

// How a message begins. Prometheus renames a group's label to exported_group where a target has a `group` of its own.
Text place(Subject subject) {
  const std::string room = "{{ with $labels.room }} in room {{ . }}{{ else }} at {{ $labels.instance }}{{ end }}: ";
  const std::string room_zh = "{{ with $labels.room }}机房 {{ . }}{{ else }}{{ $labels.instance }}{{ end }} 的";
  const std::string group = "{{ or $labels.exported_group $labels.group }}";
  if (subject == Subject::device) return {"{{ $labels.device }}" + room, room_zh + " {{ $labels.device }}："};
  if (subject == Subject::group) return {"Group " + group + room, room_zh + "机组群 " + group + "："};
  if (subject == Subject::bus) return {"Bus {{ $labels.bus }}" + room, room_zh + "总线 {{ $labels.bus }}："};
  return {"Exporter {{ $labels.instance }}{{ with $labels.room }} in room {{ . }}{{ end }}: ",
          "{{ with $labels.room }}机房 {{ . }} 的{{ end }}采集器 {{ $labels.instance }}："};
}

// Those of the alert's room, or of all its exporter's rooms; or else the site's.
std::string contacts(const Alert& alert) {
  const bool of_exporter = alert.subject == Subject::exporter;
  return fmt::format(R"({{{{ range $n, $one := query (printf `{} or on () cooling:site:contact{{room=""}}` {}) }}}}{})",
                     of_exporter ? "group by (contact) (cooling:site:contact and on (room) "
                                   "last_over_time(cooling_bus_up{job=%q, instance=%q}[1d]))"
                                 : "cooling:site:contact{room=%q}",
                     of_exporter ? "$labels.job $labels.instance" : "(or $labels.room ``)",
                     "{{ if $n }}; {{ end }}{{ $one.Labels.contact }}{{ end }}");
}

nlohmann::ordered_json annotations(const Alert& alert) {
  const auto summary = alert.subject ? place(*alert.subject) + alert.fault : alert.fault;
  auto dashboard = label_of("`cooling:site:grafana`", "url", "http://localhost:3000") + "/d/" + alert.dashboard;
  if (alert.subject) dashboard += "?var-job={{ urlquery $labels.job }}&var-instance={{ urlquery $labels.instance }}";
  if (alert.subject == Subject::device) dashboard += "&var-device={{ urlquery $labels.device }}";
  const auto runbook = label_of("`cooling:site:runbook`", "url", "file:///usr/share/doc/cooling-exporter/alerting.md");
  nlohmann::ordered_json notes{{"summary", summary.en},
                               {"summary_zh", summary.zh},
                               {"check", alert.check.en},
                               {"check_zh", alert.check.zh},
                               {"contact", contacts(alert)},
                               {"dashboard_url", dashboard},
                               {"runbook_url", runbook + "#" + text::lower_case(alert.name)}};
  if (!alert.finding.empty()) {
    notes["status_url"] = "{{ with query " + selector_like_alert("cooling_exporter_web_info", {"job", "instance"}) +
                          " }}{{ (first .).Labels.url }}/?finding=" + label_of(alert.finding, "id") + "{{ end }}";
    if (alert.subject == Subject::device || alert.subject == Subject::group)
      notes["spares"] = label_of(alert.finding, "spares");
  }
  for (const auto& [name, value] : alert.more_annotations) notes[name] = value;
  return notes;
}

}  // namespace

std::string to_text(const Alert& alert) {
  nlohmann::ordered_json rule{{"alert", alert.name}, {"expr", alert.expr}};
  if (!alert.wait.empty()) rule["for"] = alert.wait;
  if (!alert.labels.empty()) rule["labels"] = alert.labels;
  rule["annotations"] = annotations(alert);
  auto lines = to_yaml(nlohmann::ordered_json::array({rule}), alert.comment);
  lines.pop_back();
  return replaced("\n" + lines, '\n', "\n  ") + "\n";
}

std::string group_head(std::string_view comment, std::string_view name, std::string_view interval) {
  return fmt::format("\n# {}\n- name: {}\n  interval: {}\n  rules:\n", replaced(comment, '\n', "\n# "), name, interval);
}

std::vector<std::string> identifying_labels(const health::KindRow& row) {
  std::vector<std::string> labels{"job", "instance"};
  if (row.subject == Subject::device) labels.insert(labels.end(), {"device", "point"});
  if (row.subject == Subject::group) labels.insert(labels.end(), {"group", "exported_group"});
  if (row.subject == Subject::bus) labels.emplace_back("bus");
  if (row.kind == health::Kind::threshold) labels.emplace_back("severity");
  if (row.kind != health::Kind::alarm && !row.detail_label.empty()) labels.emplace_back(row.detail_label);
  return labels;
}

std::string selector_like_alert(std::string_view series, const std::vector<std::string>& labels) {
  std::string matchers;
  std::string values;
  for (const auto& label : labels) {
    matchers += (matchers.empty() ? "" : ", ") + label + "=%q";
    // To vmalert, a label that is not there is no string.
    const bool may_be_absent = label == "point" || label == "exported_group";
    values += may_be_absent ? " (or $labels." + label + " ``)" : " $labels." + label;
  }
  return fmt::format("(printf `{}{{{}}}`{})", series, matchers, values);
}

std::string label_of(std::string_view selector, std::string_view label, std::string_view otherwise) {
  return fmt::format("{{{{ with query {} }}}}{{{{ (first .).Labels.{} }}}}{}{}{{{{ end }}}}", selector, label,
                     otherwise.empty() ? "" : "{{ else }}", otherwise);
}

std::string literal(std::string_view text) { return replaced(text, '{', "{{ `{` }}"); }

std::string replaced(std::string_view text, char from, std::string_view to) {
  std::string result;
  for (const char& c : text) result += c == from ? to : std::string_view(&c, 1);
  return result;
}

}  // namespace cooling::generate::prometheus
