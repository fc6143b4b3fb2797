#include "exporter/web/status/parts.hpp"

#include <cmath>

#include "drivers/map/clock.hpp"
#include "drivers/map/vocabulary.hpp"

namespace cooling::web::status {
namespace {

// Chinese keeps the English under it, which names the port and is what the log says.
Html trouble(const View& view, const std::optional<map::Text>& text) {
  if (!text) return {};
  if (!view.chinese) return html(R"(<p class="trouble">{}</p>)", text->en);
  return html(R"(<p class="trouble">{}<small lang="en">{}</small></p>)", text->zh, text->en);
}

std::optional<map::Text> hindrance_of(const Bus& bus) {
  if (bus.stalled)
    return map::Text{"Polling of this bus hangs. Restart the exporter.", "该总线的轮询已停滞，请重启采集器。"};
  if (bus.fault() != Condition::bus_down) return std::nullopt;
  const auto& fault = bus.snapshot->up ? bus.snapshot->master_fault : bus.snapshot->fault;
  return map::Text{fault.en(), fault.zh()};
}

std::string span_text(const View& view, health::WallTime since) {
  const auto elapsed = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now() - since);
  const auto seconds = std::max<std::int64_t>(elapsed.count(), 0);
  constexpr std::int64_t minute = 60;
  constexpr std::int64_t hour = 60 * minute;
  constexpr std::int64_t day = 24 * hour;
  if (seconds < 2 * minute) return fmt::format("{} {}", seconds, view.say("s", "秒"));
  if (seconds < 2 * hour) return fmt::format("{} {}", seconds / minute, view.say("min", "分钟"));
  if (seconds < 2 * day) return fmt::format("{} {}", seconds / hour, view.say("h", "小时"));
  return fmt::format("{} {}", seconds / day, view.say("days", "天"));
}

}  // namespace

Html way_back(const View& view) {
  return html(R"(<p class="filter"><a href="{}">← {}</a></p>)", view.link_to_overview(),
              view.room.empty() ? std::string(view.say("All units", "全部机组"))
                                : fmt::format("{} {}", view.say("Room", "机房"), view.room));
}

Content missing(const View& view, std::string_view headline, const std::string& name) {
  return {std::string(headline),
          html(R"({}<section class="verdict warning"><h1>{}</h1><p>{}</p></section>)", way_back(View{view.chinese}),
               headline, name),
          404};
}

Html badge(Tone tone, std::string_view text) { return html(R"(<span class="badge {}">{}</span>)", name(tone), text); }

Html badge(const View& view, Condition condition) { return badge(tone_of(condition), words(view, condition)); }

Html badges(const View& view, const Unit& unit) {
  return html(R"(<span class="badges">{} {}</span>)", badge(unit.tone, view.say(unit.condition.en, unit.condition.zh)),
              unit.is_also_stopped() ? badge(view, Condition::stopped) : Html{});
}

std::string_view severity_words(const View& view, map::Severity severity) {
  if (severity == map::Severity::info) return view.say("Info", "提示");
  return words(view, severity == map::Severity::critical ? Condition::critical : Condition::warning);
}

Html severity_badge(const View& view, map::Severity severity) {
  constexpr std::array tones{Tone::critical, Tone::warning, Tone::info};
  return badge(tones.at(static_cast<std::size_t>(severity)), severity_words(view, severity));
}

// A float has no step, and a step such as 1/64 has more decimals than any panel. They get four digits, as a meter's
// display has, or tenths for the air.
std::string panel_number(const map::Point& point, double value) {
  constexpr std::size_t finest_step = 3;
  const auto decimals = [](double number) {
    const auto text = fmt::format("{:.9f}", number);
    return text.find_last_not_of('0') - text.find('.');
  };
  if (std::abs(value) >= 1e15) return fmt::format("{:.3e}", value);
  auto wanted =
      std::max(decimals(point.multiply / point.divide), decimals(point.offset * point.multiply / point.divide));
  if (point.type >= map::Type::float32 || wanted > finest_step || decimals(value) > wanted) {
    const auto whole_digits = fmt::formatted_size("{:.0f}", std::floor(std::abs(value)));
    const bool is_air =
        point.unit.quantity == map::Quantity::temperature || point.unit.quantity == map::Quantity::humidity;
    wanted = is_air ? 1 : std::min(decimals(value), 4 - std::min<std::size_t>(whole_digits, 4));
  }
  return fmt::format("{:.{}f}", value, wanted);
}

Html point_value(const View& view, const map::Point& point, std::optional<double> value) {
  if (point.write_only) return html(R"(<span class="absent">{}</span>)", view.say("write only", "只写"));
  if (!value) return html(R"(<span class="absent">{}</span>)", view.say("unknown", "未知"));
  if (point.is_number()) return html("{} <small>{}</small>", panel_number(point, *value), point.unit.symbol);
  if (point.kind == map::Kind::alarm)
    return *value != 0 ? severity_badge(view, point.severity) : html("{}", view.say("clear", "正常"));
  if (point.is_boolean()) return html("{}", *value != 0 ? view.say("on", "开") : view.say("off", "关"));
  if (point.kind == map::Kind::clock) {
    const auto time = text::time_text(static_cast<std::time_t>(*value));
    return html("{} {}", time.substr(0, 10), time.substr(11, 8));
  }
  if (const auto* state = point.state_with_code(*value)) return html("{}", view.say(state->title));
  return html("{} {}", view.say("undocumented code", "未定义代码"), map::number_text(*value));
}

Html reading(const View& view, const Unit& unit, std::size_t point) {
  const auto& shown = unit.device->map->points[point];
  return html("<div><dt>{}</dt><dd>{}</dd></div>", view.say(shown.title), point_value(view, shown, unit.value(point)));
}

Html group_counts(const View& view, const Group& group) {
  const auto& verdict = *group.verdict;
  const auto all = group.units.size();
  const auto needed = group.settings->min_running;
  auto counts = view.chinese
                    ? html("{} 台中 {} 台运行，需要 {} 台，{} 台备用", all, verdict.running, needed, verdict.spare)
                    : html("{} of {} running, {} needed, {} spare", verdict.running, all, needed, verdict.spare);
  if (verdict.unseen > 0) {
    counts += html("<span>{}{} {}</span>", view.say(", ", "，"), verdict.unseen, view.say("unseen", "台不明"));
  } else if (verdict.condition == GroupCondition::too_few && !verdict.can_start.empty()) {
    counts +=
        html("<span>{}{} {}</span>", view.say("; ", "；"), verdict.can_start.size(), view.say("can start", "台可启动"));
  }
  return counts;
}

std::optional<map::Text> hindrance_of(const Unit& unit) {
  if (unit.verdict->condition == Condition::starting) return std::nullopt;
  if (unit.bus->fault()) return hindrance_of(*unit.bus);
  if (!unit.snapshot().up) return map::Text{unit.snapshot().fault.en(), unit.snapshot().fault.zh()};
  const auto unread = unit.verdict->unread_alarms;
  if (unread == 0) return std::nullopt;
  return map::Text{fmt::format("{} of its alarms cannot be read, and would go unseen.", unread),
                   fmt::format("有 {} 项告警无法读取，发生时不会显示。", unread)};
}

Html bus_trouble(const View& view, const Bus& bus) {
  if (bus.fault() || !bus.snapshot->overloaded) return trouble(view, hindrance_of(bus));
  return trouble(view,
                 map::Text{"It cannot poll its units as often as configured.", "总线负载过高，达不到配置的轮询间隔。"});
}

Html unit_trouble(const View& view, const Unit& unit) { return trouble(view, hindrance_of(unit)); }

Html readings(const View& view, const Unit& unit) {
  if (!unit.verdict->answers) return {};
  Html items;
  for (const auto point : main_readings(unit)) items += reading(view, unit, point);
  return html(R"(<dl class="readings">{}</dl>)", items);
}

Html labels(const View& view, const Unit& unit) {
  Html items;
  for (const auto& [name, value] : unit.device->labels) {
    items += name == "room" ? html(R"(<a class="label" href="{}">room={}</a>)", view.link_to_room(value), value)
                            : html(R"(<span class="label">{}={}</span>)", name, value);
  }
  return items;
}

Html whereabouts(const View& view, const Unit& unit) {
  const auto& bus = unit.bus->configured->settings.name;
  const auto address = unit.device->address_text();
  return html(R"(<p class="where">{}<br><a href="{}">{}</a>{}</p>)", view.say(unit.device->map->title),
              view.link_to_bus(bus), bus,
              address.empty() ? Html{} : html(" · {} {}", view.say("address", "地址"), address));
}

std::string age(const View& view, const Unit& unit) {
  const auto last = unit.snapshot().last_success;
  if (!last) return std::string(view.say("never read", "从未读取"));
  return fmt::format("{}{}{}", view.say("read ", ""), span_text(view, *last), view.say(" ago", "前读取"));
}

std::string clock_text(health::WallTime time) {
  using namespace std::chrono_literals;
  const auto text = text::time_text(std::chrono::system_clock::to_time_t(time));
  const auto is_near = std::chrono::abs(std::chrono::system_clock::now() - time) < 12h;
  return (is_near ? "" : text.substr(0, 10) + ' ') + text.substr(11, 5);
}

std::string since_text(const View& view, health::WallTime since) {
  const auto span = span_text(view, since);
  return view.chinese ? fmt::format("自 {} 起（{}）", clock_text(since), span)
                      : fmt::format("since {} ({})", clock_text(since), span);
}

std::string searched_text(const map::Point& point) {
  const auto* term = map::term_for(point.name);
  const auto usual = term != nullptr ? term->title_of(point.name) : map::Text{};
  return fmt::format("{}\n{}\n{}\n{}\n{}\n", point.name, point.title.en, point.title.zh, usual.en, usual.zh);
}

std::string searched_text(const Model& model, const Finding& finding) {
  const auto& [device, point, group, bus] = finding.about;
  auto text = fmt::format("{}\n{}\n{}\n{}\nroom={}\n{}\n{}\n", name(finding.kind), device, group, bus,
                          room_of(model.state.config(), finding), finding.title.en, finding.title.zh);
  const auto* known = device.empty() ? nullptr : model.units[finding.subject].device->map->find(point);
  return known != nullptr ? text + searched_text(*known) : text;
}

}  // namespace cooling::web::status
