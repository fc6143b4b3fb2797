#include "exporter/web/status/unit_page.hpp"

#include "drivers/map/vocabulary.hpp"

namespace cooling::web::status {
namespace {

using map::Kind;

struct Group {
  Kind kind;
  std::string_view en;
  std::string_view zh;
};

constexpr std::array<Group, map::kind_names.size()> groups{{
    {Kind::measurement, "Measurements", "测量值"},
    {Kind::state, "States", "工作状态"},
    {Kind::status, "On and off", "开关量"},
    {Kind::alarm, "Alarms", "告警"},
    {Kind::setting, "Settings", "设定值"},
    {Kind::command, "Commands", "命令"},
    {Kind::clock, "Clock", "时钟"},
}};

Html way_back(const View& view) {
  return html(R"(<p class="filter"><a href="{}">← {}</a></p>)", view.link_to_overview(),
              view.say("All units", "全部机组"));
}

Html summary(const View& view, const Unit& unit) {
  Html alarms;
  for (const auto* alarm : unit.alarms) {
    alarms += html("<li>{} <b>{}</b><small>{}</small></li>", severity_badge(view, alarm->severity),
                   view.say(alarm->title), view.say(map::first_check(*alarm)));
  }
  return html(R"(<article class="card {}"><header><h1>{}</h1>{}</header>{}<ul class="alarms">{}</ul>{}{})"
              "<footer>{}{}</footer></article>",
              look(unit.condition).tone, unit.device->name, badge(view, unit.condition), whereabouts(view, unit),
              alarms, unit_trouble(view, unit), readings(view, unit), labels(unit), age(view, unit));
}

Html row(const View& view, const map::Point& point, std::optional<double> value) {
  const auto assumed = point.assumed.empty()
                           ? Html{}
                           : html(R"(<details><summary>{}</summary><span lang="en">{}</span></details>)",
                                  view.say("assumed", "含假设"), point.assumed);
  const auto bit = point.bit ? html(" <small>{} {}</small>", view.say("bit", "位"), *point.bit) : Html{};
  return html(R"(<tr><th scope="row">{}<code>{}</code>{}</th><td class="value">{}</td><td class="register">{}{}</td>)"
              "</tr>\n",
              view.say(point.title), point.name, assumed, point_value(view, point, value), point.location.spelling,
              bit);
}

Html table(const View& view, const Unit& unit, const Group& group) {
  const auto& points = unit.device->map->points;
  Html rows;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& point = points[i];
    if (point.kind == group.kind &&
        view.finds(fmt::format("{} {} {} {} {} {}", point.name, point.title.en, point.title.zh, point.location.spelling,
                               group.en, group.zh)))
      rows += row(view, point, unit.value(i));
  }
  if (rows.empty()) return {};
  return html(R"(<section><h2>{}</h2><table class="points"><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead>)"
              "<tbody>{}</tbody></table></section>",
              view.say(group.en, group.zh), view.say("Point", "点位"), view.say("Value", "数值"),
              view.say("Register", "寄存器"), rows);
}

}  // namespace

Content unit_page(const View& view, const Unit& unit) {
  Html tables;
  for (const auto& group : groups) tables += table(view, unit, group);
  if (tables.empty()) tables = html(R"(<p class="nothing">{}</p>)", view.say("No point matches.", "没有匹配的点位。"));
  return {fmt::format("{} · {}", unit.device->name, view.say(look(unit.condition).words)),
          html(R"(<div class="unit"><div>{}{}</div><div>{}</div></div>)", way_back(view), summary(view, unit), tables)};
}

Content missing_unit_page(const View& view) {
  const auto headline = view.say("No unit has this name", "没有此名称的机组");
  return {std::string(headline),
          html(R"({}<section class="verdict warning"><h1>{}</h1><p>{}</p></section>)", way_back(view), headline,
               view.device),
          404};
}

}  // namespace cooling::web::status
