#include "exporter/web/status/unit_page.hpp"

#include "drivers/map/hazards.hpp"
#include "drivers/map/impossible.hpp"
#include "exporter/web/memory/hooks.hpp"
#include "exporter/web/status/controls.hpp"
#include "exporter/web/status/finding_list.hpp"
#include "exporter/web/status/group_cards.hpp"
#include "exporter/web/status/quiet_list.hpp"

namespace cooling::web::status {
namespace {

struct Heading {
  map::Kind kind;
  std::string_view en;
  std::string_view zh;
};

constexpr std::array<Heading, map::kind_names.size()> headings{{
    {map::Kind::measurement, "Measurements", "测量值"},
    {map::Kind::state, "States", "工作状态"},
    {map::Kind::status, "On and off", "开关量"},
    {map::Kind::alarm, "Alarms", "告警"},
    {map::Kind::setting, "Settings", "设定值"},
    {map::Kind::command, "Commands", "命令"},
    {map::Kind::clock, "Clock", "时钟"},
}};

Html maintenance_note(const View& view, const Unit& unit) {
  const auto* maintenance = unit.maintenance;
  if (maintenance == nullptr) return {};
  return html("<p>{} <small>{} · {} {}</small></p>", maintenance->reason, maintenance->who,
              view.say("in maintenance until", "维护至"), clock_text(maintenance->until));
}

Html summary(const View& view, const Model& model, const Unit& unit) {
  return html(R"(<article class="card {}"><header><h1>{}</h1>{}</header>{}{}{}{}{})"
              R"(<footer>{}<span class="age">{}</span></footer></article>)",
              name(unit.tone), unit.device->name, badges(view, unit), whereabouts(view, unit),
              maintenance_note(view, unit), unit_trouble(view, unit), readings(view, unit),
              unit_buttons(view, model, unit), labels(view, unit), age(view, unit));
}

// Accepted ones are listed too: whoever reads this page should know what nothing watches.
Html unasked_alarms(const View& view, const Unit& unit) {
  const auto& points = unit.device->map->points;
  const auto& snapshot = unit.snapshot();
  Html items;
  for (std::size_t i = 0; i < snapshot.unasked.size(); ++i) {
    if (!snapshot.unasked[i] || points[i].kind != map::Kind::alarm) continue;
    const bool accepted = std::ranges::binary_search(snapshot.accepted_alarms, i);
    items +=
        html("<li>{}{}</li>", view.say(points[i].title), accepted ? view.say(" (accepted)", "（已确认接受）") : "");
  }
  if (items.empty()) return {};
  return html("<section><h2>{}</h2><ul>{}</ul></section>",
              view.say("The other master does not ask for these alarms", "主站不读取以下告警"), items);
}

Html hazard_notice(const View& view, const Unit& unit) {
  const auto notice = unwatched_hazards(*unit.device->map);
  return notice ? html("<section><p><b>{}</b></p></section>", view.say(*notice)) : Html{};
}

// The thresholds in force, such as "warning > 30".
Html thresholds(const View& view, const Unit& unit, std::size_t point) {
  Html items;
  for (const auto& threshold : unit.verdict->thresholds) {
    if (threshold.point != point) continue;
    const bool critical = severity(threshold.level) == map::Severity::critical;
    items += html(R"(<small class="threshold">{} {} {}</small>)",
                  critical ? view.say("critical", "严重") : view.say("warning", "一般"),
                  is_above(threshold.level) ? ">" : "<", map::number_text(threshold.limit));
    for (const auto& written : unit.device->thresholds) {
      if (written.point != point || written.level != threshold.level || written.limit == threshold.limit) continue;
      items += html("<small>({}{}) </small>", view.say("gave way to the setpoint, from ", "已随设定值放宽，原为 "),
                    map::number_text(written.limit));
    }
  }
  return items;
}

Html why_absent(const View& view, const Unit& unit, std::size_t point) {
  const auto& left_out = unit.snapshot().left_out;
  if (!left_out.contains(point)) return {};
  const auto cause = why_left_out(unit.device->map->points[point], left_out.at(point));
  return html(R"(<small class="threshold">{}</small>)", view.say(cause));
}

Html row(const View& view, const Unit& unit, std::size_t index) {
  const auto& point = unit.device->map->points[index];
  const auto assumed = point.assumed.empty()
                           ? Html{}
                           : html(R"(<details><summary>{}</summary><span lang="en">{}</span></details>)",
                                  view.say("assumed", "含假设"), point.assumed);
  const auto bit =
      point.bit || point.bits ? html(" <small>{} {}</small>", view.say("bit", "位"), point.bit_numbers()) : Html{};
  return html(
      R"(<tr><th scope="row">{}<code>{}</code>{}{}{}</th><td class="value">{}</td><td class="register">{}{}</td>)"
      "</tr>\n",
      view.say(point.title), point.name, why_absent(view, unit, index), thresholds(view, unit, index), assumed,
      point_value(view, point, unit.value(index)), point.location.spelling, bit);
}

Html table(const View& view, const Unit& unit, const Heading& heading) {
  const auto& points = unit.device->map->points;
  Html rows;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& point = points[i];
    if (point.kind == heading.kind &&
        (view.search.empty() || view.finds(fmt::format("{}{}\n{}\n{}", searched_text(point), point.location.spelling,
                                                       heading.en, heading.zh))))
      rows += row(view, unit, i);
  }
  if (rows.empty()) return {};
  return html(R"(<section><h2>{}</h2><table class="points"><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead>)"
              "<tbody>{}</tbody></table></section>",
              view.say(heading.en, heading.zh), view.say("Point", "点位"), view.say("Value", "数值"),
              unit.device->map->agent ? "OID" : view.say("Register", "寄存器"), rows);
}

}  // namespace

Content unit_page(const View& view, const Model& model, const Unit& unit) {
  const auto scope = scope_of(model, unit);
  Html tables;
  for (const auto& heading : headings) tables += table(view, unit, heading);
  if (tables.empty()) tables = html(R"(<p class="nothing">{}</p>)", view.say("No point matches.", "没有匹配的点位。"));
  // A refresh matches elements by their places, so the tables must not move up during a search.
  const auto charts = view.search.empty() ? history::charts(view, *unit.device) : html("<section></section>");
  return {fmt::format("{} · {}", unit.device->name, view.say(unit.condition.en, unit.condition.zh)),
          html(R"(<div class="unit"><div>{}{}{}{}{}<div class="groups">{}</div>{}</div><div>{}{}</div></div>)",
               way_back(view), summary(view, model, unit), hazard_notice(view, unit), finding_list(view, scope),
               quiet_list(view, scope), group_cards(view, scope.groups, scope.units), unasked_alarms(view, unit),
               charts, tables)};
}

}  // namespace cooling::web::status
