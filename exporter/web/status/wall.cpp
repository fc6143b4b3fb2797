#include "exporter/web/status/wall.hpp"

#include <algorithm>

#include "drivers/map/clock.hpp"
#include "exporter/web/status/banner.hpp"
#include "exporter/web/status/finding_list.hpp"
#include "exporter/web/status/wall_layout.hpp"

namespace cooling::web::status {
namespace {

constexpr std::time_t seconds_a_page = 10;
constexpr std::size_t most_groups = 8;
constexpr std::size_t groups_a_row = 4;
constexpr std::size_t most_roomy_tiles = 12;  // up to so many, a tile has room for reasons and for a second reading
constexpr std::size_t usual_finding_places = 7;
constexpr std::size_t most_finding_places = 14;
constexpr std::size_t most_findings_with_advice = 3;

// The list beside the tiles has every finding in words, so a small tile repeats only smoke, fire and water.
Html tile_reasons(const View& view, const Model& model, const Unit& unit, bool roomy) {
  Html lines;
  std::size_t shown = 0;
  std::size_t rest = 0;
  for (const auto* finding : unit.findings) {
    if (!is_grave(tone_of(*finding))) continue;
    const bool fits = finding->is_hazard || (roomy && shown == 0);
    if (fits) lines += html("<li>{}</li>", finding_text(view, model, *finding));
    ++(fits ? shown : rest);
  }
  if (shown > 0 && rest > 0) lines += html("<li>{} {} {}</li>", view.say("and", "另有"), rest, view.say("more", "项"));
  return lines;
}

// The reading that its first finding is about, or else its main ones.
std::vector<std::size_t> tile_points(const Unit& unit, bool roomy) {
  const auto& map = *unit.device->map;
  if (is_grave(unit.tone) && !unit.findings.empty()) {
    const auto point = map.index_of(unit.findings.front()->about.point);
    if (point && map.points[*point].is_number()) return {*point};
  }
  auto points = main_readings(unit);
  points.resize(std::min<std::size_t>(points.size(), 2));
  if (points.size() == 2 && (!roomy || is_grave(unit.tone))) {
    // Of two channels' temperatures, the one place goes to the warmer.
    if (std::ranges::count(map.main_temperatures, points[1]) > 0 && unit.value(points[1]) > unit.value(points[0]))
      points[0] = points[1];
    points.pop_back();
  }
  return points;
}

Html tile_readings(const View& view, const Unit& unit, bool roomy) {
  // The badge of a critical or a quiet unit does not say that it has fallen silent.
  if (!unit.verdict->answers) {
    const bool said = unit.tone == Tone::down || unit.tone == Tone::waiting;
    const auto silence = unit.verdict->refuses() ? view.say("Refuses", "拒绝读取") : words(view, Condition::no_reply);
    return html(R"(<div><dd class="absent">{}</dd></div>)", said ? age(view, unit) : std::string(silence));
  }
  Html items;
  for (const auto point : tile_points(unit, roomy)) items += reading(view, unit, point);
  return items;
}

Html tile(const View& view, const Model& model, const Unit& unit, bool roomy) {
  const auto off = unit.is_also_stopped() ? html(R"( <span class="tag">{}</span>)", view.say("Off", "停机")) : Html{};
  return html(R"(<article class="tile {} {}"><div class="fit"><h2><a href="{}">{}</a></h2>)"
              R"(<p class="condition">{}{}</p><dl>{}</dl><ul>{}</ul></div></article>)"
              "\n",
              name(unit.tone), is_grave(unit.tone) ? "" : "calm", view.link_to_device(unit.device->name),
              unit.device->name, view.say(unit.condition.en, unit.condition.zh), off, tile_readings(view, unit, roomy),
              tile_reasons(view, model, unit, roomy));
}

Html group_tile(const View& view, const Group& group) {
  return html(R"(<section class="group {}"><div class="fit"><header><h2>{}</h2><p class="condition">{}</p></header>)"
              "<p>{}</p></div></section>",
              name(group.tone), group.settings->name, words(view, group.verdict->condition), group_counts(view, group));
}

Html finding_tile(const View& view, const Model& model, const Finding& finding, bool with_advice) {
  const auto room = view.room.empty() ? room_of(model.state.config(), finding) : "";
  return html(R"(<li class="finding {}" data-finding="{}"><div class="fit"><header><p class="condition">{}{}</p>)"
              R"(<time>{}</time></header><h3>{}</h3><p class="check">{}</p></div></li>)",
              name(tone_of(finding)), name(finding.kind), subject_of(view, finding.about),
              room.empty() ? "" : " · " + room, clock_text(finding.since), finding_text(view, model, finding),
              with_advice ? view.say(finding.check) : "");
}

Crowd crowd_of(const auto& items) {
  Crowd crowd{items.size()};
  for (const auto* item : items) {
    if (is_grave(item->tone)) ++crowd.grave;
    if (item->tone == Tone::critical) ++crowd.critical;
  }
  return crowd;
}

// Smoke, fire and water are on every page, and other critical findings as far as they leave two places for the rest.
Turn turn_of(const std::vector<const Finding*>& findings, std::size_t turn) {
  const auto hazards = static_cast<std::size_t>(std::ranges::count_if(findings, &Finding::is_hazard));
  const auto critical = static_cast<std::size_t>(std::ranges::count_if(
      findings, [](const Finding* one) { return one->is_hazard || one->severity == map::Severity::critical; }));
  const auto places = std::clamp(hazards + 2, usual_finding_places, most_finding_places);
  return take_turn({findings.size(), std::min(critical, places - 2)}, places, turn);
}

Html turn_note(const View& view, std::string_view what, const Turn& turn) {
  Html note;
  if (turn.pages > 1) note += html("<li>{} <b>{} / {}</b></li>", what, turn.page, turn.pages);
  if (turn.left_out > 0) {
    note += html("<li>{} <b>{}</b> {}</li>", what, turn.left_out, view.say("calm ones not shown", "个正常，未显示"));
  }
  return note;
}

}  // namespace

Content wall(const View& view, const Scope& scope, std::time_t now) {
  const auto turn = view.page ? *view.page - 1 : static_cast<std::size_t>(now / seconds_a_page);

  auto findings = scope.findings;
  std::erase_if(findings, [](const Finding* one) {
    return place_of(*one) != Place::lead || !(one->is_hazard || is_grave(tone_of(*one)));
  });
  const auto finding_turn = turn_of(findings, turn);
  Html list;
  for (const auto index : finding_turn.shown)
    list += finding_tile(view, scope.model, *findings[index], findings.size() <= most_findings_with_advice);

  const auto group_turn = take_turn(crowd_of(scope.groups), most_groups, turn);
  Html groups;
  for (const auto index : group_turn.shown) groups += group_tile(view, *scope.groups[index]);
  const auto group_columns = group_turn.places > groups_a_row ? (group_turn.places + 1) / 2 : group_turn.places;

  // While they all fit, each tile keeps its place, so that people learn where a unit is.
  auto units = scope.units;
  if (units.size() > most_tiles) std::ranges::stable_sort(units, {}, &Unit::rank);
  const auto unit_turn = take_turn(crowd_of(units), most_tiles, turn);
  const auto grid = grid_for(unit_turn.places);
  const bool roomy = unit_turn.places <= most_roomy_tiles;
  Html tiles;
  for (const auto index : unit_turn.shown) tiles += tile(view, scope.model, *units[index], roomy);

  const auto banner = banner_of(view, scope);
  const auto room = view.room.empty() ? Html{} : html("<li><b>{} {}</b></li>", view.say("Room", "机房"), view.room);
  return {
      banner.headline,
      html(
          R"(<section class="verdict {}"><div class="fit"><h1>{}</h1></div><time>{}</time></section>)"
          R"(<div class="groups c{} r{}">{}</div><div class="floor"><ul class="list {}">{}</ul>)"
          R"(<div class="tiles c{} r{} {}">{}</div></div><footer><div class="fit"><ul>{}{}</ul><ul>{}{}{}</ul></div></footer>)",
          name(banner.tone), banner.headline, text::time_text(now).substr(11, 8), group_columns,
          group_turn.places > groups_a_row ? 2 : 1, groups, findings.size() <= most_findings_with_advice ? "few" : "",
          list, grid.columns, grid.rows, roomy ? "roomy" : "", tiles, room, banner.counts,
          turn_note(view, view.say("Findings", "问题"), finding_turn),
          turn_note(view, view.say("Groups", "组"), group_turn),
          turn_note(view, view.say("Units", "机组"), unit_turn))};
}

}  // namespace cooling::web::status
