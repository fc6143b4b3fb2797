#include "exporter/config/judging_scope.hpp"

#include <fmt/format.h>

#include "exporter/health/kinds.hpp"

namespace cooling::config {
namespace {

using Level = JudgingScope::Level;
using health::Subject;

constexpr std::size_t most_alarm_names = 2000;

bool is_true(const text::Value& value) { return value.is(text::Node::Type::boolean) && value.node().integer != 0; }

// `true` undoes what an outer scope said.
void load_severity(const text::Value& value, const std::string& name, Judging::Severities& severities) {
  using Type = text::Node::Type;
  if (is_true(value)) {
    severities.erase(name);
  } else if (value.is(Type::boolean)) {
    severities[name] = std::nullopt;
  } else if (value.is(Type::string)) {
    severities[name] = value.keyword<map::Severity>(map::severity_names);
  } else {
    value.reject(R"(write "critical", "warning" or "info", or false to switch it off)");
  }
}

// Null if a kind about this subject may be set at this level.
const char* misplacement(Subject subject, Level level) {
  if (level == Level::site) return nullptr;
  switch (subject) {
    case Subject::device:
      return level == Level::group ? "a device; set it at the top, on a bus or on a device" : nullptr;
    case Subject::bus: return level == Level::bus ? nullptr : "a bus; set it at the top or on a bus";
    case Subject::group: return level == Level::group ? nullptr : "a group; set it at the top or on a group";
    case Subject::exporter: break;
  }
  return "the exporter; set it at the top";
}

double load_number(const text::Value& value, double most, double inherited) {
  const auto number = value.number().value_or(inherited);
  if (value && (number < 0 || number > most))
    value.reject(fmt::format("{} must be from 0 to {}", value.node().key, most));
  return number;
}

}  // namespace

JudgingScope::JudgingScope(text::Fields& fields, Level level, JudgingScope* outer)
    : outer_(outer), judging_(outer != nullptr ? outer->judging_ : Judging{}) {
  using namespace std::chrono_literals;
  load_findings(fields["findings"], level);
  if (level == Level::group) return;
  const auto alarms = fields["alarms"].entries();
  if (alarms.size() > most_alarm_names) {
    fields["alarms"].reject(fmt::format("more alarms than the limit of {}", most_alarm_names));
    return;
  }
  for (const auto& entry : alarms) {
    Judging::Severities checked;
    load_severity(entry, {}, checked);
    if (!alarms_.emplace(text::lower_case(entry.node().key), entry).second)
      entry.reject_key(fmt::format("{} stands here twice", entry.node().key));
  }
  if (level == Level::device) return;
  judging_.max_error_ratio = load_number(fields["max_error_ratio"], 1, judging_.max_error_ratio);
  judging_.max_idle_bytes_per_second =
      load_number(fields["max_idle_bytes_per_second"], 1e6, judging_.max_idle_bytes_per_second);
  if (level == Level::bus) return;
  judging_.hold = fields["hold"].duration(1min, 7 * 24h).value_or(judging_.hold);
  judging_.linger = fields["linger"].duration({}, 1h).value_or(judging_.linger);
}

void JudgingScope::load_findings(const text::Value& table, Level level) {
  for (const auto& entry : table.entries()) {
    const auto kind = text::lower_case(entry.node().key);
    const auto* row = health::row_named(kind);
    if (row == nullptr) {
      std::vector<std::string> names;
      names.reserve(health::kinds.size());
      for (const auto& known : health::kinds) names.emplace_back(known.name);
      entry.reject_key(fmt::format("there is no finding \"{}\"{}", kind, text::suggestion(kind, names)));
    } else if (const auto* cause = misplacement(row->subject, level)) {
      entry.reject_key(fmt::format("{} is about {}", kind, cause));
    } else {
      load_severity(entry, kind, judging_.findings);
    }
    if (table.problems().full()) return;
  }
}

Judging JudgingScope::judging_for(const map::Map* map) {
  auto judging = judging_;
  if (outer_ != nullptr) judging.alarms = outer_->judging_for(map).alarms;
  maps_.insert(map);
  if (map == nullptr || alarms_.empty()) return judging;
  for (const auto point : map->alarms) {
    const auto& name = map->points[point].name;
    auto entry = alarms_.find(name);
    if (entry == alarms_.end()) entry = alarms_.find(map::without_instance(name));
    // A value that is wrong has been reported, and nothing will run.
    if (entry != alarms_.end() && entry->second.problems().error_count() == 0)
      load_severity(entry->second, name, judging.alarms);
  }
  return judging;
}

void JudgingScope::reject_unused() const {
  if (alarms_.empty() || maps_.empty() || maps_.contains(nullptr)) return;
  std::set<std::string> known;
  for (const auto* map : maps_) {
    for (const auto point : map->alarms)
      known.insert({map->points[point].name, std::string(map::without_instance(map->points[point].name))});
  }
  for (const auto& [name, entry] : alarms_) {
    if (known.contains(name) || entry.problems().full()) continue;
    entry.reject_key(fmt::format("no device that this applies to has an alarm \"{}\"{}", name,
                                 text::suggestion(name, {known.begin(), known.end()})));
  }
}

}  // namespace cooling::config
