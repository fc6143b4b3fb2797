#include "exporter/web/status/finding_list.hpp"

#include <fmt/ranges.h>

#include <set>

#include "exporter/web/status/controls.hpp"
#include "exporter/web/status/group_cards.hpp"

namespace cooling::web::status {
namespace {

using health::Kind;
using health::Subject;

// These bound a refresh's work. Smoke, fire and water are never left out.
constexpr std::size_t most_in_full = 12;
constexpr std::size_t most_in_a_fold = 200;
constexpr std::size_t most_groups_named = 3;
constexpr std::size_t most_starts_offered = 4;

Html subject_link(const View& view, const Model& model, const Finding& finding) {
  const auto& about = finding.about;
  const auto subject = subject_of(view, about);
  auto link = html("<b>{}</b>", subject);
  if (!about.device.empty() || !about.bus.empty()) {
    link = html(R"(<a href="{}">{}</a>)",
                about.device.empty() ? view.link_to_bus(about.bus) : view.link_to_device(about.device), link);
  }
  const auto room = room_of(model.state.config(), finding);
  if (!room.empty())
    link += html(R"( · <a href="{}">{} {}</a>)", view.link_to_room(room), view.say("Room", "机房"), room);
  return link;
}

// What the line says of it, which is more than the finding's title can.
Html cause(const View& view, const Model& model, const Finding& finding) {
  if (finding.kind == Kind::unit_down || finding.kind == Kind::alarms_unreadable)
    return unit_trouble(view, model.units[finding.subject]);
  if (finding.kind == Kind::bus_down || finding.kind == Kind::master_stopped)
    return bus_trouble(view, model.buses[finding.subject]);
  return {};
}

Html what_is_left(const View& view, const Model& model, const Finding& finding) {
  std::vector<std::size_t> groups;
  const auto subject = row_of(finding.kind).subject;
  if (subject == Subject::group) groups = {finding.subject};
  if (subject == Subject::device) groups = model.units[finding.subject].device->groups;
  groups.resize(std::min(groups.size(), most_groups_named));
  Html lines;
  for (const auto index : groups) {
    const auto& group = model.groups[index];
    Html starts;
    const auto& spares = group.verdict->can_start;
    for (const auto member : std::span(spares).first(std::min(spares.size(), most_starts_offered))) {
      const auto& [device, channel, member_name] = group.settings->members[member];
      starts += html(R"( <a href="{}">{}</a> {})", view.link_to_device(group.units[member]->device->name), member_name,
                     start_button(view, model, model.units[device], channel));
    }
    if (!starts.empty()) starts = html(R"(<p class="spares">{}{}</p>)", view.say("Can start:", "可启动："), starts);
    lines += html(R"(<div class="left"><p><b>{}</b>{}{}</p>{}{}</div>)", group.settings->name, view.say(": ", "："),
                  group_counts(view, group), subject == Subject::group ? members(view, group) : Html{}, starts);
  }
  return lines;
}

Html attributes(const Finding& finding) {
  return html(R"(id="{}" data-finding="{}" data-state="{}")", finding.id, name(finding.kind), name(finding.state));
}

Html in_full(const View& view, const Model& model, const Finding& finding, bool says_what_is_left) {
  const auto pending = finding.state == health::State::pending ? view.say(" · not alerted yet", " · 尚未发出告警") : "";
  return html(R"(<li class="finding {}{}" {}><header>{}<span>{}</span></header><h3>{}</h3>)"
              R"(<p class="since">{}{}</p>{}<p class="check">{}</p>{}{}</li>)"
              "\n",
              name(tone_of(finding)), finding.id == view.finding ? " asked" : "", attributes(finding),
              badge(tone_of(finding), severity_words(view, finding.severity)), subject_link(view, model, finding),
              finding_text(view, model, finding), since_text(view, finding.since), pending, cause(view, model, finding),
              view.say(finding.check), says_what_is_left ? what_is_left(view, model, finding) : Html{},
              shelve_button(view, model, finding));
}

Html in_brief(const View& view, const Model& model, const Finding& finding) {
  const auto* cause = model.find(finding.suppressed_by);
  const auto note = cause != nullptr ? html(" ← {}", view.say(cause->title)) : Html{};
  return html(R"(<li {}>{}{}{} <small>{}{}</small> {}</li>)", attributes(finding), subject_link(view, model, finding),
              view.say(": ", "："), finding_text(view, model, finding), since_text(view, finding.since), note,
              place_of(finding) == Place::lead ? shelve_button(view, model, finding) : Html{});
}

Html fold(const View& view, const Model& model, std::string_view summary, const std::vector<const Finding*>& findings) {
  if (findings.empty()) return html("<div></div>");
  Html items;
  for (const auto* finding : std::span(findings).first(std::min(findings.size(), most_in_a_fold)))
    items += in_brief(view, model, *finding);
  if (findings.size() > most_in_a_fold) items += html(R"(<li><a href="api/v1/findings">…</a></li>)");
  return html(R"(<details class="fold"><summary>{} <b>{}</b></summary><ul>{}</ul></details>)", summary, findings.size(),
              items);
}

bool is_wanted(const View& view, const Model& model, const Finding& finding) {
  if (finding.is_hazard || !view.device.empty()) return true;
  if (!view.bus.empty() && finding.about.bus != view.bus) return false;
  return view.search.empty() || view.finds(searched_text(model, finding));
}

}  // namespace

std::string subject_of(const View& view, const health::About& about) {
  if (!about.device.empty()) return about.device;
  if (!about.group.empty()) return fmt::format("{} {}", view.say("Group", "机组群"), about.group);
  return about.bus.empty() ? std::string(view.say("Exporter", "采集器"))
                           : fmt::format("{} {}", view.say("Bus", "总线"), about.bus);
}

std::string finding_text(const View& view, const Model& model, const Finding& finding) {
  const auto title = view.say(finding.title);
  const auto& row = row_of(finding.kind);
  // Some kinds tell of an event, which is over as soon as it has happened.
  const bool is_event = row.delay == Duration{} && row.linger > Duration{};
  if (finding.is_ending && !is_event) return fmt::format("{}{}", title, view.say(" (just cleared)", "（刚恢复）"));
  if (finding.kind != Kind::threshold) return std::string(title);
  // A threshold holds until the reading is well inside it, so the reading beside it may be inside already.
  const auto& unit = model.units[finding.subject];
  const bool is_beyond = std::ranges::any_of(unit.verdict->thresholds, [&](const health::ThresholdVerdict& threshold) {
    const auto value = unit.value(threshold.point);
    return unit.device->map->points[threshold.point].name == finding.about.point &&
           name(severity(threshold.level)) == finding.level &&
           is_above(threshold.level) == (finding.detail == "above") && value &&
           (is_above(threshold.level) ? *value > threshold.limit : *value < threshold.limit);
  });
  return fmt::format("{}{}", title, is_beyond ? "" : view.say(" (earlier)", "（此前）"));
}

Html finding_list(const View& view, const Scope& scope) {
  const auto& model = scope.model;
  auto findings = scope.findings;
  std::erase_if(findings, [&](const Finding* finding) { return !is_wanted(view, model, *finding); });
  std::stable_partition(findings.begin(), findings.end(),
                        [&](const Finding* one) { return one->is_hazard || one->id == view.finding; });
  Html items;
  std::size_t count = 0;
  std::set<std::pair<Subject, std::size_t>> subjects;
  std::map<Place, std::vector<const Finding*>> folded;
  for (const auto* finding : findings) {
    const bool fits = finding->is_hazard || count < most_in_full;
    if (finding->id == view.finding || (place_of(*finding) == Place::lead && fits)) {
      ++count;
      items += in_full(view, model, *finding, subjects.emplace(row_of(finding->kind).subject, finding->subject).second);
    } else {
      folded[place_of(*finding)].push_back(finding);
    }
  }
  const bool has_ended = !view.finding.empty() && model.find(view.finding) == nullptr;
  const auto ended =
      has_ended ? view.say("The finding in your link is not true at present.", "链接所指的问题目前不存在。") : "";
  return html(
      R"(<section class="findings"><p class="ended">{}</p><ul class="lead">{}</ul>{}{}{}{}</section>)", ended, items,
      fold(view, model, view.say("More that need attention:", "其他需要处理的问题："), folded[Place::lead]),
      fold(view, model, view.say("Explained by another finding:", "由其他问题引起："), folded[Place::explained]),
      fold(view, model, view.say("Being watched:", "观察中："), folded[Place::watched]),
      fold(view, model, view.say("Quiet by maintenance or a shelf:", "因维护或搁置而静默："), folded[Place::quieted]));
}

}  // namespace cooling::web::status
