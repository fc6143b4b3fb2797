#include "exporter/web/status/group_cards.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace cooling::web::status {
namespace {

constexpr std::size_t most_members_on_card = 24;

// Its words say how the member counts in its group, which is not always its condition: a unit with a clogged filter
// still cools.
std::pair<Tone, std::string_view> standing(const View& view, const Unit& unit, const config::GroupMember& member) {
  const auto& verdict = *unit.verdict;
  const auto& duty = verdict.duty(member.running);
  if (duty.cools) return {Tone::good, view.say("running", "运行")};
  if (unit.maintenance != nullptr) return {Tone::quiet, view.say("in maintenance", "维护中")};
  if (duty.is_unknown && verdict.tried) return {Tone::waiting, view.say("not known", "状态不明")};
  if (duty.available) return {Tone::idle, view.say("available", "可用")};
  if (unit.tone == Tone::waiting) return {Tone::waiting, view.say("not read yet", "尚未读取")};
  if (verdict.refuses()) return {Tone::down, view.say("refuses", "拒绝读取")};
  if (!verdict.answers) return {Tone::down, view.say("silent", "失联")};
  return {Tone::critical, view.say("out of service", "不可用")};
}

}  // namespace

Html members(const View& view, const Group& group) {
  const auto& all = group.settings->members;
  const auto standing_of = [&](std::size_t i) { return standing(view, *group.units[i], all[i]); };
  std::vector<std::size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  if (order.size() > most_members_on_card) {
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return standing_of(i).first; });
    order.resize(most_members_on_card);
  }
  Html items;
  for (const auto i : order) {
    const auto [tone, text] = standing_of(i);
    items += html(R"(<li><a class="badge {}" href="{}">{} <span>{}</span></a></li>)", name(tone),
                  view.link_to_device(group.units[i]->device->name), all[i].name, text);
  }
  if (order.size() < all.size())
    items += html("<li>{} {} {}</li>", view.say("and", "另有"), all.size() - order.size(), view.say("more", "台"));
  return html(R"(<ul class="members">{}</ul>)", items);
}

Html group_cards(const View& view, const std::vector<const Group*>& groups, std::span<const Unit* const> shown) {
  const std::set<const Unit*> on_page(shown.begin(), shown.end());
  Html cards;
  for (const auto* each : groups) {
    const auto& group = *each;
    const auto tone = group.tone;
    if (!is_grave(tone) && std::ranges::none_of(group.units, [&](const Unit* unit) { return on_page.contains(unit); }))
      continue;
    cards += html(R"(<section class="group {0}"><header><h3>{1}</h3><span class="badge {0}">{2}</span></header>)"
                  "<p>{3}</p>{4}</section>\n",
                  name(tone), group.settings->name, words(view, group.verdict->condition), group_counts(view, group),
                  members(view, group));
  }
  return cards;
}

}  // namespace cooling::web::status
