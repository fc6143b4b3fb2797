#include "exporter/web/status/banner.hpp"

#include <algorithm>

#include "exporter/web/status/finding_list.hpp"

namespace cooling::web::status {
namespace {

// Empty when every group has enough units running.
std::string shortage(const View& view, const std::vector<const Group*>& groups) {
  const auto is_short = [](const Group* group) {
    return is_grave(group->tone) && group->verdict->condition == GroupCondition::too_few;
  };
  const auto count = std::ranges::count_if(groups, is_short);
  if (count == 0) return "";
  if (count > 1)
    return view.chinese ? fmt::format("{} 个组运行台数不足", count)
                        : fmt::format("Too few running in {} groups", count);
  const auto& group = (*std::ranges::find_if(groups, is_short))->settings->name;
  return view.chinese ? group + " 运行台数不足" : "Too few running in " + group;
}

std::string attention(const View& view, std::size_t troubled, std::size_t all) {
  if (troubled == 0) return "";
  if (view.chinese) return fmt::format("{} 台机组中有 {} 台需要处理", all, troubled);
  return fmt::format("{} of {} {} {} attention", troubled, all, all == 1 ? "unit" : "units",
                     troubled == 1 ? "needs" : "need");
}

// When no unit needs attention, and no group is short.
std::string other_headline(const View& view, const Scope& scope, Tone tone, const Finding* first) {
  if (first != nullptr)
    return fmt::format("{} · {}", subject_of(view, first->about), finding_text(view, scope.model, *first));
  if (is_grave(tone))
    return fmt::format("{} · {}", scope.groups.front()->settings->name,
                       words(view, scope.groups.front()->verdict->condition));
  if (tone == Tone::waiting) return std::string(view.say("Waiting for the first readings", "正在等待首次读数"));
  if (tone == Tone::idle) return std::string(view.say("No unit is running", "所有机组均已停机"));
  if (tone != Tone::quiet) return std::string(view.say("Nothing needs attention", "无需处理"));
  return std::string(scope.suppressions.empty()
                         ? view.say("No alerts, but some are switched off", "无告警，但部分告警已关闭")
                         : view.say("No alerts, but for maintenance or shelved ones", "除维护或搁置项外无告警"));
}

}  // namespace

Banner banner_of(const View& view, const Scope& scope) {
  if (scope.units.empty()) return {Tone::idle, std::string(view.say("No units are configured", "未配置机组"))};
  Banner banner;
  std::map<std::pair<Tone, std::string_view>, std::size_t> counts;
  std::size_t troubled = 0;
  bool any_may_cool = false;
  for (const auto* unit : scope.units) {
    ++counts[{unit->tone, view.say(unit->condition.en, unit->condition.zh)}];
    if (is_grave(unit->tone)) ++troubled;
    any_may_cool = any_may_cool || (unit->device->map->cools() && unit->tone != Tone::idle);
    banner.tone = std::min(banner.tone, unit->tone);
  }
  if (banner.tone == Tone::idle && any_may_cool) banner.tone = Tone::good;
  if (!scope.suppressions.empty()) banner.tone = std::min(banner.tone, Tone::quiet);
  for (const auto* group : scope.groups) banner.tone = std::min(banner.tone, group->tone);
  const Finding* first = nullptr;
  for (const auto* finding : scope.findings) {
    if (place_of(*finding) != Place::lead || !is_grave(tone_of(*finding))) continue;
    banner.tone = std::min(banner.tone, tone_of(*finding));
    if (first == nullptr) first = finding;
  }
  for (const auto& [condition, count] : counts) banner.counts += html("<li>{} <b>{}</b></li>", condition.second, count);

  const auto of_groups = shortage(view, scope.groups);
  const auto of_units = attention(view, troubled, scope.units.size());
  banner.headline = of_groups + (of_groups.empty() || of_units.empty() ? "" : " · ") + of_units;
  if (banner.headline.empty()) banner.headline = other_headline(view, scope, banner.tone, first);
  return banner;
}

}  // namespace cooling::web::status
