#include "exporter/web/status/overview.hpp"

#include <algorithm>

namespace cooling::web::status {
namespace {

// These bound a refresh's work, for the server's one thread and for a phone.
constexpr std::size_t units_per_page = 60;
constexpr std::size_t most_alarms_on_card = 4;

struct Verdict {
  std::string_view tone;
  std::string headline;
  Html counts;
};

// Of every unit, whatever the search, so that no filter hides an alarm.
Verdict verdict(const View& view, const std::vector<Unit>& units) {
  if (units.empty()) return {"idle", std::string(view.say("No units are configured", "未配置机组"))};
  std::map<Condition, std::size_t> counts;
  for (const auto& unit : units) ++counts[unit.condition];
  const auto gravest = counts.begin()->first;
  Verdict result{look(gravest).tone};
  std::size_t troubled = 0;
  for (const auto& [condition, count] : counts) {
    result.counts += html("<li>{} <b>{}</b></li>", view.say(look(condition).words), count);
    if (needs_attention(condition)) troubled += count;
  }
  if (troubled > 0) {
    result.headline = view.chinese
                          ? fmt::format("{} 台机组中有 {} 台需要处理", units.size(), troubled)
                          : fmt::format("{} of {} {} {} attention", troubled, units.size(),
                                        units.size() == 1 ? "unit" : "units", troubled == 1 ? "needs" : "need");
  } else if (gravest == Condition::starting) {
    result.headline = view.say("Waiting for the first readings", "正在等待首次读数");
  } else if (counts.size() == 1 && gravest == Condition::stopped) {
    result.headline = view.say("No unit is running", "所有机组均已停机");
  } else {
    result.tone = "good";
    result.headline = view.say("Nothing needs attention", "无需处理");
  }
  return result;
}

bool is_wanted(const View& view, const Unit& unit) {
  if (!view.bus.empty() && view.bus != unit.bus->settings->name) return false;
  if (view.search.empty()) return true;
  const auto& device = *unit.device;
  const auto& words = look(unit.condition).words;
  auto text = fmt::format("{} {} {} {} {} {} {}", device.name, unit.bus->settings->name, device.map->name,
                          device.map->title.en, device.map->title.zh, words.en, words.zh);
  for (const auto& [name, value] : device.labels) text += fmt::format(" {}={}", name, value);
  for (const auto* alarm : unit.alarms) text += fmt::format(" {} {} {}", alarm->name, alarm->title.en, alarm->title.zh);
  return view.finds(text);
}

Html alarm_list(const View& view, const Unit& unit) {
  const auto shown = std::min(unit.alarms.size(), most_alarms_on_card);
  Html items;
  for (const auto* alarm : std::span(unit.alarms).first(shown))
    items += html("<li>{} <b>{}</b></li>", severity_badge(view, alarm->severity), view.say(alarm->title));
  if (shown < unit.alarms.size()) {
    items += html(R"(<li><a href="{}">{} {} {}</a></li>)", view.link_to_device(unit.device->name),
                  view.say("and", "另有"), unit.alarms.size() - shown, view.say("more", "项"));
  }
  return html(R"(<ul class="alarms">{}</ul>)", items);
}

Html card(const View& view, const Unit& unit) {
  return html(R"(<article class="card {}"><header><h3><a href="{}">{}</a></h3>{}</header>{}{}{}{})"
              "<footer>{}{}</footer></article>\n",
              look(unit.condition).tone, view.link_to_device(unit.device->name), unit.device->name,
              badge(view, unit.condition), whereabouts(view, unit), alarm_list(view, unit), unit_trouble(view, unit),
              readings(view, unit), labels(unit), age(view, unit));
}

Html cards(const View& view, std::span<const Unit> units) {
  if (units.empty()) return html(R"(<p class="nothing">{}</p>)", view.say("No unit matches.", "没有匹配的机组。"));
  Html troubled;
  Html calm;
  for (const auto& unit : units) (needs_attention(unit.condition) ? troubled : calm) += card(view, unit);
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
  const auto& devices = bus.snapshot.devices;
  const auto answering = std::ranges::count_if(devices, [&](const auto& device) { return device->up && !bus.stalled; });
  const auto state = bus.fault() ? badge(view, *bus.fault())
                                 : html(R"(<span class="badge good">{}</span>)", view.say("Connected", "已连接"));
  return html(R"(<tr><th scope="row"><a href="{}">{}</a><code>{}</code>{}</th><td>{} / {}</td><td>{}</td></tr>)",
              view.link_to_bus(bus.settings->name), bus.settings->name, bus.settings->port.text(),
              bus_trouble(view, bus), answering, devices.size(), state);
}

// Those of the units on this page, after any that are down.
Html bus_table(const View& view, const std::vector<Bus>& buses, std::span<const Unit> shown) {
  Html faulty;
  Html working;
  for (const auto& bus : buses) {
    if (bus.fault()) {
      faulty += bus_row(view, bus);
    } else if (bus.snapshot.devices.empty() || std::ranges::find(shown, &bus, &Unit::bus) != shown.end()) {
      working += bus_row(view, bus);
    }
  }
  if (faulty.empty() && working.empty()) return {};
  return html(R"(<h2>{}</h2><table class="buses"><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead>)"
              "<tbody>{}{}</tbody></table>",
              view.say("Buses", "总线"), view.say("Bus", "总线"), view.say("Answering", "在线机组"),
              view.say("Link", "链路"), faulty, working);
}

Html bus_filter(const View& view) {
  if (view.bus.empty()) return {};
  return html(R"({} <b>{}</b> · <a href="{}">{}</a>)", view.say("Only bus", "仅显示总线"), view.bus,
              view.link_to_overview(), view.say("Show all", "显示全部"));
}

}  // namespace

Content overview(const View& view, const config::Config& config, const std::vector<Bus>& buses) {
  std::vector<Unit> units;
  units.reserve(config.devices.size());
  for (const auto& device : config.devices) units.push_back(assess(device, buses[device.bus]));
  // Calm units keep the configuration's order, so that a card stays put when its unit stops.
  std::ranges::stable_sort(units, {}, [](const Unit& unit) { return std::min(unit.condition, Condition::starting); });
  const auto whole = verdict(view, units);

  std::erase_if(units, [&](const Unit& unit) { return !is_wanted(view, unit); });
  const auto pages = std::max<std::size_t>((units.size() + units_per_page - 1) / units_per_page, 1);
  const auto page = std::min(view.page, pages);
  const auto rest = std::span(units).subspan((page - 1) * units_per_page);
  const auto shown = rest.first(std::min(rest.size(), units_per_page));
  return {whole.headline, html(R"(<section class="verdict {}"><h1>{}</h1><ul>{}</ul></section><p class="filter">{}</p>)"
                               R"(<div>{}</div><nav class="pager">{}</nav><section>{}</section>)",
                               whole.tone, whole.headline, whole.counts, bus_filter(view), cards(view, shown),
                               pager(view, page, pages), bus_table(view, buses, shown))};
}

}  // namespace cooling::web::status
