#include "exporter/generate/zabbix/findings.hpp"

#include <fmt/format.h>

#include "exporter/generate/zabbix/parts.hpp"
#include "exporter/generate/zabbix/released.hpp"

namespace cooling::generate::zabbix {
namespace {

using health::Subject;

// Buses and groups go by an id, so that a name never becomes part of a key or an expression.
// Without `cooling_findings` there is no page, or the exporter is too old to judge.
// What is suppressed need not be decided; of a threshold, both levels must be.
constexpr const char* findings_script = R"js(function idOf(name) {
  return /^[a-z0-9][a-z0-9-]{0,39}$/i.test(name) ? name : '_' + sha256(encodeURIComponent(name)).slice(0, 16);
}
function findings(series) {
  var judged = false, lines = {}, suppressed = {};
  series.forEach(function (one) {
    var labels = one.labels || {}, owner = labels.bus || labels.group;
    if (one.name === 'cooling_findings') judged = true;
    if (!/^cooling_finding/.test(one.name) || !labels.finding || ('device' in labels) !== ofUnit) return;
    var about = ofUnit ? labels.point : owner && idOf(owner);
    var what = (kinds.indexOf(labels.finding) < 0 ? 'other ' : '') + labels.finding + (about ? ' ' + about : '');
    var side = labels.finding === 'threshold' ? ' ' + labels.kind : '';
    if (one.name === 'cooling_finding') lines[labels.severity + ' ' + what + side] = true;
    if (one.name === 'cooling_finding_undecided') lines['undecided ' + what] = true;
    if (one.name !== 'cooling_finding_info') return;
    suppressed[what] = suppressed[what] !== false && labels.state === 'suppressed';
  });
  for (var what in suppressed) if (suppressed[what]) delete lines['undecided ' + what];
  return judged ? Object.keys(lines).sort().join('\n') || 'none' : 'undecided';
}
)js";

std::string has_line(const std::string& pattern) {
  return fmt::format(R"(find(@cooling.findings,,"regexp","{}"))", pattern);
}

void add_kind(const health::KindRow& row, Contents& contents) {
  const auto released = released_trigger(row);
  Line line{.kind = std::string(row.name), .overruled = released.overruled};
  Trigger trigger{.id = released.id,
                  .name = text_of(row.title),
                  .severity = row.severity,
                  .check = text_of(row.check),
                  .tags = {{"scope", released.scope}}};
  if (row.subject == Subject::bus) {
    line.about = "{#BUS.ID}";
    trigger.name = of_bus(trigger.name);
    trigger.tags.emplace_back("bus", "{#BUS}");
    trigger.expression = mention(bus_key("up"));
  } else if (row.subject == Subject::group) {
    line.about = "{#GROUP.ID}";
    trigger.name = of_group(trigger.name);
    trigger.tags.emplace_back("group", "{#GROUP}");
    trigger.expression = mention(group_key("condition"));
  }
  if (!released.wait.empty()) trigger.expression = released.wait;
  add_at_each_severity(line, trigger, contents);
}

}  // namespace

std::string findings_function(bool of_unit) {
  std::string body = fmt::format("var ofUnit = {}, kinds = [\n", of_unit);
  for (const auto& row : health::kinds) body += fmt::format("'{}',\n", row.name);
  return body + "];\n" + findings_script;
}

Item findings_item(std::vector<Step> steps) {
  steps.push_back(only_changes());
  return {.key = "cooling.findings", .name = {"Findings", "问题"}, .steps = std::move(steps), .value_type = "TEXT"};
}

Trigger resting_on(const Line& line, Trigger trigger) {
  auto words = fmt::format("{} {}", name(trigger.severity), line.kind);
  for (const auto& word : {line.about, line.side}) words += word.empty() ? "" : ' ' + word;
  const auto firing = fmt::format("^{}( |$)", words);
  const auto undecided = fmt::format("^undecided( {}( {})?)?$", line.kind, line.about.empty() ? ".*" : line.about);
  trigger.expression += (trigger.expression.empty() ? "" : " and ") + has_line(firing) + "=1";
  trigger.recovery = has_line(firing + '|' + undecided) + "=0";
  if (!line.overruled.empty()) {
    trigger.expression += " and not (" + line.overruled + ")";
    trigger.recovery += " or " + line.overruled;
  }
  trigger.tags.emplace_back("finding", line.kind);
  return trigger;
}

void add_at_each_severity(const Line& line, const Trigger& trigger, Contents& contents) {
  // The ids do not name the severities, so that they outlast a correction of the usual one.
  int others = 0;
  for (const auto severity : severities) {
    auto one = trigger;
    one.severity = severity;
    if (severity != trigger.severity) one.id = released_id(fmt::format("{}/{}", trigger.id, ++others));
    contents.triggers.push_back(resting_on(line, one));
  }
}

void add_kinds(Subject subject, Contents& contents) {
  for (const auto& row : health::kinds) {
    if (row.subject == subject && row.kind != health::Kind::alarm && row.kind != health::Kind::threshold)
      add_kind(row, contents);
  }
  if (subject != Subject::device && subject != Subject::exporter) return;
  const Text title{"A finding that is newer than this template: see the status page",
                   "模板尚不认识的问题：请查看状态页"};
  add_at_each_severity({"other"}, {.id = "other", .name = title, .check = generate_again()}, contents);
}

}  // namespace cooling::generate::zabbix
