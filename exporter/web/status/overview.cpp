#include "exporter/web/status/overview.hpp"

#include <algorithm>

#include "exporter/web/memory/hooks.hpp"
#include "exporter/web/status/banner.hpp"
#include "exporter/web/status/finding_list.hpp"
#include "exporter/web/status/group_cards.hpp"
#include "exporter/web/status/quiet_list.hpp"

namespace cooling::web::status {
namespace {

// These bound a refresh's work, for the server's one thread and for a phone.
constexpr std::size_t units_per_page = 60;
constexpr std::size_t most_reasons_on_card = 4;

using Units = std::span<const Unit* const>;

bool is_wanted(const View& view, const Model& model, const Unit& unit) {
  if (!view.bus.empty() && view.bus != unit.bus->configured->settings.name) return false;
  if (view.search.empty()) return true;
  const auto& device = *unit.device;
  auto text =
      fmt::format("{}\n{}\n{}\n{}\n{}\n{}\n{}\n", device.name, unit.bus->configured->settings.name, device.map->name,
                  device.map->title.en, device.map->title.zh, unit.condition.en, unit.condition.zh);
  for (const auto& [name, value] : device.labels) text += fmt::format("{}={}\n", name, value);
  for (const auto* finding : unit.findings) text += searched_text(model, *finding);
  return view.finds(text);
}

// Its card says in other words why a unit cannot be read.
Html reason_list(const View& view, const Model& model, const Unit& unit) {
  Html items;
  std::size_t count = 0;
  std::size_t rest = 0;
  for (const auto* finding : unit.findings) {
    if (finding->kind == health::Kind::unit_down || finding->kind == health::Kind::alarms_unreadable) continue;
    if (++count > most_reasons_on_card && !finding->is_hazard) {
      ++rest;
    } else {
      items +=
          html("<li>{} <b>{}</b></li>", severity_badge(view, finding->severity), finding_text(view, model, *finding));
    }
  }
  if (rest > 0) {
    items += html(R"(<li><a href="{}">{} {} {}</a></li>)", view.link_to_device(unit.device->name),
                  view.say("and", "另有"), rest, view.say("more", "项"));
  }
  return html(R"(<ul class="alarms">{}</ul>)", items);
}

Html card(const View& view, const Model& model, const Unit& unit) {
  return html(R"(<article class="card {}"><header><h3><a href="{}">{}</a></h3>{}</header>{}{}{}{}{})"
              R"(<footer>{}<span class="age">{}</span></footer></article>)"
              "\n",
              name(unit.tone), view.link_to_device(unit.device->name), unit.device->name, badges(view, unit),
              whereabouts(view, unit), reason_list(view, model, unit), unit_trouble(view, unit), readings(view, unit),
              history::sparkline(view, *unit.device), labels(view, unit), age(view, unit));
}

Html cards(const View& view, const Model& model, Units units) {
  if (units.empty()) return html(R"(<p class="nothing">{}</p>)", view.say("No unit matches.", "没有匹配的机组。"));
  Html troubled;
  Html calm;
  for (const auto* unit : units) (is_grave(unit->tone) ? troubled : calm) += card(view, model, *unit);
  const auto section = [](std::string_view heading, const Html& items) {
    return items.empty() ? Html{} : html(R"(<h2>{}</h2><div class="cards">{}</div>)", heading, items);
  };
  return html("<section>{}</section><section>{}</section>", section(view.say("Needs attention", "需要处理"), troubled),
              section(troubled.empty() ? view.say("Units", "机组") : view.say("Other units", "其他机组"), calm));
}

Html pager(const View& view, std::size_t page, std::size_t pages) {
  const auto step = [&](std::size_t to, std::string_view words) {
    auto target = view;
    target.page = to;
    return to < 1 || to > pages ? Html{} : html(R"(<a href="{}">{}</a>)", target.link(), words);
  };
  if (pages == 1) return {};
  return html("{}<span>{} / {}</span>{}", step(page - 1, view.say("Previous", "上一页")), page, pages,
              step(page + 1, view.say("Next", "下一页")));
}

Html bus_row(const View& view, const Bus& bus) {
  const auto& devices = bus.snapshot->devices;
  const auto answering = std::ranges::count_if(devices, [&](const auto& device) { return device->up && !bus.stalled; });
  const auto state = bus.fault() ? badge(view, *bus.fault())
                                 : html(R"(<span class="badge good">{}</span>)", view.say("Connected", "已连接"));
  return html(R"(<tr><th scope="row"><a href="{}">{}</a><code>{}</code>{}</th><td>{} / {}</td><td>{}</td></tr>)",
              view.link_to_bus(bus.configured->settings.name), bus.configured->settings.name,
              bus.configured->port_text(), bus_trouble(view, bus), answering, devices.size(), state);
}

// Those of the units on this page, after any that are down.
Html bus_table(const View& view, const std::vector<const Bus*>& buses, Units shown) {
  Html faulty;
  Html working;
  for (const auto* bus : buses) {
    if (bus->fault()) {
      faulty += bus_row(view, *bus);
    } else if (std::ranges::find(shown, bus, &Unit::bus) != shown.end()) {
      working += bus_row(view, *bus);
    }
  }
  if (faulty.empty() && working.empty()) return {};
  return html(R"(<h2>{}</h2><table class="buses"><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead>)"
              "<tbody>{}{}</tbody></table>",
              view.say("Buses", "总线"), view.say("Bus", "总线"), view.say("Answering", "在线机组"),
              view.say("Link", "链路"), faulty, working);
}

Html filter_note(const View& view) {
  if (view.bus.empty()) return {};
  return html(R"({} <b>{}</b> · <a href="{}">{}</a>)", view.say("Only bus", "仅显示总线"), view.bus,
              view.link_to_overview(), view.say("Show all", "显示全部"));
}

// Each room with the tone of its gravest unit or group.
Html room_links(const View& view, const Model& model) {
  std::map<std::string, Tone> rooms;
  const auto add = [&](const config::Labels& labels, Tone tone) {
    if (!labels.contains("room")) return;
    auto& gravest = rooms.try_emplace(labels.at("room"), Tone::good).first->second;
    if (tone != Tone::idle) gravest = std::min(gravest, tone);
  };
  for (const auto& unit : model.units) add(unit.device->labels, unit.tone);
  for (const auto& group : model.groups) add(group.settings->labels, group.tone);
  if (rooms.empty()) return {};
  const auto current = [&](const std::string& room) {
    return room == view.room ? html(R"( aria-current="page")") : Html{};
  };
  auto links = html(R"(<a href="{}"{}>{}</a>)", view.link_to_room(""), current(""), view.say("All rooms", "全部机房"));
  for (const auto& [room, tone] : rooms)
    links += html(R"(<a href="{}"{}>{}</a>)", view.link_to_room(room), current(room), badge(tone, room));
  return links;
}

}  // namespace

Content overview(const View& view, const Scope& scope) {
  // The banner covers every unit, whatever the search, so that no search hides an alarm.
  const auto banner = banner_of(view, scope);
  auto units = scope.units;
  std::erase_if(units, [&](const Unit* unit) { return !is_wanted(view, scope.model, *unit); });
  // Calm units keep the configuration's order, so that a card stays put when its unit stops.
  std::ranges::stable_sort(units, {}, &Unit::rank);
  const auto pages = std::max<std::size_t>((units.size() + units_per_page - 1) / units_per_page, 1);
  const auto page = std::min(view.page.value_or(1), pages);
  const auto rest = Units(units).subspan((page - 1) * units_per_page);
  const auto shown = rest.first(std::min(rest.size(), units_per_page));
  const auto room = view.room.empty() ? "" : fmt::format("{} {} · ", view.say("Room", "机房"), view.room);
  return {
      room + banner.headline,
      html(
          R"(<section class="verdict {}"><h1>{}</h1><ul>{}</ul></section><p class="filter">{}</p>{}<nav class="rooms">{}</nav>)"
          R"(<div class="groups">{}</div>{}<div>{}</div><nav class="pager">{}</nav><section>{}</section>{})",
          name(banner.tone), banner.headline, banner.counts, filter_note(view), finding_list(view, scope),
          room_links(view, scope.model), group_cards(view, scope.groups, shown), quiet_list(view, scope),
          cards(view, scope.model, shown), pager(view, page, pages), bus_table(view, scope.buses, shown),
          history::memory_only_note(view, scope.model.state.storage))};
}

}  // namespace cooling::web::status
