#include "exporter/web/memory/pages.hpp"

namespace cooling::web::history {
namespace {

using memory::EventType;

// Of the chosen units. A finding about one of them hides those units' own.
std::vector<std::string> buses_behind(const config::Config& config, const memory::EventQuery& query) {
  std::vector<std::string> buses;
  for (const auto& device : config.devices) {
    const auto& bus = config.buses[device.bus].settings.name;
    if ((query.device.empty() || query.device == device.name) &&
        (query.room.empty() || query.room == memory::room_of(device.labels)) && std::ranges::count(buses, bus) == 0)
      buses.push_back(bus);
  }
  return buses;
}

Html event_subject(const Frame& frame, const memory::Event& event) {
  const auto& view = frame.view;
  if (!event.device.empty()) {
    return html(R"(<a href="{}">{}</a>)", frame.parameters.link({{"device", event.device}, {"before", ""}}),
                event.device);
  }
  if (!event.group.empty()) return html("{} {}", view.say("Group", "机组群"), event.group);
  if (!event.bus.empty()) return html("{} {}", view.say("Bus", "总线"), event.bus);
  return html("{}", view.say("Exporter", "采集器"));
}

Html event_row(const Frame& frame, const memory::Event& event) {
  const auto& view = frame.view;
  const bool is_gap = event.type == EventType::exporter_started || event.type == EventType::exporter_stopped ||
                      event.type == EventType::history_lost || event.type == EventType::clock_stepped;
  const bool is_start = event.type == EventType::finding_started;
  Html details;
  if (is_start && event.since && event.time - *event.since >= 10)
    details += html("<small>{} {}</small>", view.say("True since", "始于"), memory::local_text(*event.since));
  if (!event.reason.empty() && !is_gap) {
    details += html("<small>{}{}</small>", event.type == EventType::write || event.who.empty() ? "" : event.who + ": ",
                    event.reason);
  }
  return html(R"(<li class="{}"><time>{}</time><span class="subject">{}</span><span class="what">{}{}{}</span></li>)"
              "\n",
              is_gap ? "gap" : name(event.type), memory::local_text(event.time, "%H:%M:%S"),
              event_subject(frame, event), severity_mark(view, is_start ? event.severity : ""), view.say(event.title),
              details);
}

Html event_days(const Frame& frame, const std::vector<memory::Event>& events) {
  if (events.empty())
    return html(R"(<p class="nothing">{}</p>)",
                frame.view.say("No event is on record for this.", "没有符合条件的事件。"));
  Html days;
  const auto day_of = [](const memory::Event& event) { return memory::local_text(event.time, "%Y-%m-%d"); };
  for (auto event = events.begin(); event != events.end();) {
    const auto day = day_of(*event);
    Html rows;
    for (; event != events.end() && day_of(*event) == day; ++event) rows += event_row(frame, *event);
    days += html(R"(<h2>{}</h2><ul class="events">{}</ul>)", day, rows);
  }
  return days;
}

Html event_filters(const Frame& frame, const memory::Names& names, const memory::EventQuery& query) {
  const auto& view = frame.view;
  std::vector<std::pair<std::string, std::string>> types;
  types.reserve(memory::event_types.size());
  for (const auto& type : memory::event_types) types.emplace_back(type.name, view.say(type.en, type.zh));
  const auto date = [](std::optional<std::time_t> time) { return time ? memory::local_text(*time, "%Y-%m-%d") : ""; };
  return frame.form(html("{}{}{}{}{}", frame.select("room", view.say("Room", "机房"), names.rooms),
                         frame.select("device", view.say("Unit", "机组"), names.devices),
                         frame.select("type", view.say("Type", "类型"), types),
                         Frame::input("from", view.say("From", "起始日期"), "date", date(query.from)),
                         Frame::input("to", view.say("To", "截止日期"), "date", date(query.to))));
}

}  // namespace

Question events_page(site::Exporter& exporter, const Frame& frame) {
  auto query = frame.parameters.events(100);
  if (!query.type && !(query.device.empty() && query.room.empty()))
    query.with_context = buses_behind(exporter.site()->config(), query);
  return {[frame, query](memory::Connection& db) {
    const auto& view = frame.view;
    const auto page = memory::find_events(db, query);
    const auto step = [&](bool exists, const std::string& before, std::string_view words) {
      return exists ? html(R"(<a href="{}">{}</a>)", frame.parameters.link({{"before", before}}), words) : Html{};
    };
    const auto title = view.say("Events", "事件");
    return frame.page(
        &db, title,
        html(R"(<h1>{}</h1>{}{}<nav class="pager">{}{}</nav>{})", title,
             event_filters(frame, memory::known_names(db), query), event_days(frame, page.events),
             step(query.before.has_value(), "", view.say("Newest", "最新")),
             step(page.next.has_value(), std::to_string(page.next.value_or(0)), view.say("Older", "更早")),
             frame.downloads("events", {"from", "to", "device", "room", "type"})));
  }};
}

}  // namespace cooling::web::history
