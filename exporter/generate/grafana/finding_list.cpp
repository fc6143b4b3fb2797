#include <fmt/format.h>

#include "exporter/generate/grafana/parts.hpp"

namespace cooling::generate::grafana {
namespace {

using map::Severity;

// Rows are sorted by their label `severity`, so a row that is not critical or a warning takes a name for its place.
std::string placed(std::string_view rows, std::string_view place) { return with_label(rows, "severity", place); }

std::string copied(std::string_view rows, std::string_view to, std::string_view text, std::string_view from,
                   std::string_view pattern = "(.+)") {
  return fmt::format(R"(label_replace({},
"{}", "{}", "{}", "{}"))",
                     rows, to, text, from, pattern);
}

std::vector<Query> finding_rows(const Input& input, bool on_wall) {
  const auto title = input.text({"title", "title_zh"});
  const auto rows = [&](const std::string& findings, std::string_view labels) {
    const auto all = fmt::format("group by (job, instance, id, room, severity, {}, {}) ({})", title, labels, findings);
    return copied(all, "severity", "z_info", "severity", "info");
  };
  // What is not about a unit has its bus, its group or its exporter in the unit's place.
  const auto named = [&](const std::string& matchers) {
    const auto findings = "cooling_finding_info{AROUND, " + matchers + "}";
    auto all = rows(on_wall ? findings : of_the_unit(findings), "device, group, bus");
    all = copied(all, "who", "$1", "instance");
    all = copied(all, "who", input.text({"Group $1", "机组群 $1"}), "group");
    all = copied(all, "who", input.text({"Bus $1", "总线 $1"}), "bus");
    return copied(copied(all, "who", "$1", "device"), "device", "$1", "who");
  };
  const auto alarms = [&](const std::string& findings) {
    const auto all = rows(findings, "device, point");
    return copied(all, "hazard", "1", "point", "(smoke|fire|external_fire|water_leak|flood)(_[0-9]+)?");
  };
  return {{alarms(R"(cooling_finding_info{CHOSEN, state="firing", finding="alarm"}
and on (UNIT, point) (cooling_alarm and on (UNIT) LIVE))")},
          {with_label(alarms(held_alarms("cooling_finding_info", R"(, state="firing")")), "note", "held")},
          {named(R"(state="firing", finding!="alarm")")},
          // It has coloured its tile already.
          {with_label(named(R"(state="pending", finding="threshold")"), "note", "pending")},
          {placed(named(R"(suppressed_by="shelf")"), "x_shelved")}};
}

// The rows of units that have no finding to show for them.
std::vector<Query> unit_rows(const Input& input) {
  const auto title = input.text({"title", "title_zh"});
  const auto rows = [&](std::string_view series, std::string_view label) {
    const auto all = fmt::format("group by (UNIT, room, severity, {}) ({})", label, series);
    return copied(all, title, "$1", label);
  };
  return {{rows("ALERTS{CHOSEN, PAGING} and on (UNIT) CALM\n"
                R"(unless on (UNIT) cooling_finding{severity="critical"})",
                "alertname")},
          {rows("cooling_alarm{CHOSEN} == 1 unless on (job, instance) cooling_findings", "point")},
          {placed("group by (UNIT, room) (cooling_device_maintenance{CHOSEN})", "x_maintenance")}};
}

constexpr auto all_clear = R"x(group(JUDGING) unless on () (cooling_finding_info{AROUND, state!="pending"} or LOST
or {__name__=~"cooling_device_(condition|maintenance)", CHOSEN, state!~"stopped|running|answering|no_reading"} == 1))x";

}  // namespace

std::string_view severity_colour(Severity severity) {
  return std::array{colour::critical, colour::warning, colour::idle}.at(static_cast<std::size_t>(severity));
}

Text severity_word(Severity severity) {
  const std::array<Text, 3> words{{{"CRITICAL", "严重告警"}, {"WARNING", "一般告警"}, {"INFO", "提示"}}};
  return words.at(static_cast<std::size_t>(severity));
}

std::string held_alarms(std::string_view family, std::string_view more_matchers) {
  // The exporter may have died, or restarted. Each refresh reads all alarms' samples of these hours, so they are few.
  return fmt::format(R"((last_over_time({}{{CHOSEN, finding="alarm"{}}}[6h])
and on (UNIT, point) last_over_time(cooling_alarm[6h]) == 1
unless on (UNIT, point) (cooling_alarm and on (UNIT) LIVE)
and on (UNIT) EXPECTED))",
                     family, more_matchers);
}

std::string of_the_unit(std::string_view findings) {
  return fmt::format("({})\nand on (job, instance, bus) last_over_time(cooling_device_up{{CHOSEN}}[1d])", findings);
}

Panel finding_list(const Input& input, bool on_wall) {
  const auto title = input.text({"title", "title_zh"});
  Panel panel{.view = View::list,
              .title = on_wall ? Text{} : Text{"Findings, worst first (at most 7)", "问题（按严重程度，最多 7 条）"},
              .queries = finding_rows(input, on_wall),
              .sort_by = {title, "device", "severity", "hazard"},
              .title_size = 20,
              .value_size = 20};
  std::ranges::copy(unit_rows(input), std::back_inserter(panel.queries));
  Field words{"severity", both("{{device}}{{room}}{{" + title + "}}{{note}}")};
  for (const auto& [name, severity] :
       {std::pair{"critical", Severity::critical}, {"warning", Severity::warning}, {"z_info", Severity::info}})
    words.mappings.push_back({name, severity_word(severity), severity_colour(severity)});
  words.mappings.push_back({"x_maintenance", Text{"MAINTENANCE", "维护中"}, colour::calm});
  words.mappings.push_back({"x_shelved", Text{"SHELVED", "已搁置"}, colour::calm});
  Field notes{"note",
              {},
              {{"held", Text{" (when last read)", "（最后一次读数）"}},
               {"pending", Text{" (not reported yet)", "（尚未通知）"}}}};
  const auto remark = [&](const char* name, const std::string& condition, const Text& note,
                          const Text& word = {"UNKNOWN", "未知"}, std::string_view shade = colour::lost) {
    panel.queries.push_back({with_label(placed(condition, name), "note", name)});
    notes.mappings.push_back({name, note});
    words.mappings.push_back({name, word, shade});
  };
  remark("unread",
         fmt::format(R"(group(cooling_device_unread_points{{CHOSEN, kind="alarm"}} > 0
unless on (UNIT) cooling_device_maintenance or LOST{}))",
                     on_wall ? " or NEVER_ANSWERED" : ""),
         {"Some alarms cannot be read", "部分告警无法读取"});
  remark("too_old", "group(cooling_device_up{CHOSEN} unless on (job, instance) cooling_findings)",
         {"An exporter is too old to report findings", "有采集器版本过旧，无法报告问题"});
  remark("z_none", all_clear, {"No findings", "当前无问题"}, {"OK", "正常"}, colour::neutral);
  if (on_wall) {
    // An alert about an exporter or a group may lack the labels that the filters ask for.
    remark("called", R"(group(ALERTS{alertname=~"Cooling.*", PAGING, instance=~"$instance|", room=~`${room:regex}|`}))",
           {"On-call is being paged", "正在呼叫值班人员"}, {"PAGING", "正在呼叫"}, colour::critical);
    remark("clock_fast", "absent_over_time(up[2m])",
           {"Prometheus gets no samples, or this screen's clock is fast", "Prometheus 没有新数据，或本机时钟偏快"});
    remark(
        "clock_slow", "group(LATER and on (job, instance) SCRAPED)",
        {"This is the past: check the time range and this screen's clock", "显示的是过去：请检查时间范围和本机时钟"});
  }
  const auto after = [](const std::string& name, const std::string& prefix) {
    return Field{name, {}, {{R"(([\s\S]+))", both(prefix + "$1"), {}, Mapping::Match::regex}}};
  };
  panel.fields = {{"device"}, after("room", " @ "), after(title, ": "), notes, words};
  return panel;
}

}  // namespace cooling::generate::grafana
