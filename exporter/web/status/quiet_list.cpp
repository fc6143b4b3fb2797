#include "exporter/web/status/quiet_list.hpp"

#include <fmt/ranges.h>

#include "exporter/web/status/controls.hpp"
#include "exporter/web/status/finding_list.hpp"

namespace cooling::web::status {
namespace {

using health::Subject;
using health::Suppression;

constexpr std::size_t most_subjects_named = 12;

Html suppression_item(const View& view, const Model& model, const Suppression& suppression) {
  const bool is_shelf = suppression.type == Suppression::Type::shelf;
  const auto about = is_shelf ? suppression.about : health::About{.device = suppression.target};
  auto subject = html("<b>{}</b>", subject_of(view, about));
  if (!about.device.empty()) subject = html(R"(<a href="{}">{}</a>)", view.link_to_device(about.device), subject);
  return html(R"(<li class="finding quiet"><header>{}<span>{}</span></header><h3>{}</h3><p>{}</p>)"
              R"(<p class="since">{} · {} · {} {}</p>{}</li>)",
              badge(Tone::quiet, is_shelf ? view.say("Shelved", "已搁置") : view.say("Maintenance", "维护中")), subject,
              is_shelf ? view.say(suppression.title) : "", suppression.reason, suppression.who,
              since_text(view, suppression.since), view.say("until", "至"), clock_text(suppression.until),
              end_button(view, model, suppression));
}

// By what is off, since a key at the top of the configuration applies to every unit.
Html switched_off(const View& view, const Scope& scope) {
  std::map<std::string, std::vector<std::string>> subjects;
  const auto add = [&](const health::About& about, Subject subject, const config::Judging& judging,
                       const map::Map* map) {
    for (const auto& [kind, severity] : judging.findings) {
      const auto& row = *health::row_named(kind);
      if (!severity && row.subject == subject)
        subjects[std::string(view.say(row.title.en, row.title.zh))].push_back(subject_of(view, about));
    }
    for (const auto& [point, severity] : judging.alarms) {
      if (!severity && map != nullptr) subjects[std::string(view.say(map->find(point)->title))].push_back(about.device);
    }
  };
  const auto& config = scope.model.state.config();
  add({}, Subject::exporter, config.judging, nullptr);
  for (const auto* bus : scope.buses)
    add({.bus = bus->configured->settings.name}, Subject::bus, config.buses[bus - scope.model.buses.data()].judging,
        nullptr);
  for (const auto* group : scope.groups)
    add({.group = group->settings->name}, Subject::group, group->settings->judging, nullptr);
  for (const auto* unit : scope.units)
    add({.device = unit->device->name}, Subject::device, unit->device->judging, unit->device->map.get());
  Html items;
  for (const auto& [title, names] : subjects) {
    const auto named = std::span(names).first(std::min(names.size(), most_subjects_named));
    items += html("<li><b>{}</b> <small>{}{}</small></li>", title, fmt::format("{}", fmt::join(named, ", ")),
                  named.size() < names.size() ? fmt::format(" (+{})", names.size() - named.size()) : "");
  }
  if (items.empty()) return {};
  return html(R"(<h2>{}</h2><ul class="off">{}</ul>)", view.say("Switched off in the configuration", "已在配置中关闭"),
              items);
}

}  // namespace

Html quiet_list(const View& view, const Scope& scope) {
  Html items;
  for (const auto* suppression : scope.suppressions) items += suppression_item(view, scope.model, *suppression);
  if (!items.empty())
    items =
        html(R"(<h2>{}</h2><ul class="lead">{}</ul>)", view.say("In maintenance, or shelved", "维护中或已搁置"), items);
  return html(R"(<section class="findings" id="quiet">{}{}</section>)", items, switched_off(view, scope));
}

}  // namespace cooling::web::status
