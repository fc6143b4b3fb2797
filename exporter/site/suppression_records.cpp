#include "exporter/site/suppression_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"

namespace cooling::site {
namespace {

using health::Suppression;
using memory::EventType;
using std::chrono::system_clock;

bool is_shelf(const Suppression& suppression) { return suppression.type == Suppression::Type::shelf; }

// The texts of a record's `detail`. The names are stored.
auto detail_texts(auto& suppression) {
  return std::array{std::pair("unit", &suppression.unit),         std::pair("device", &suppression.about.device),
                    std::pair("point", &suppression.about.point), std::pair("group", &suppression.about.group),
                    std::pair("bus", &suppression.about.bus),     std::pair("title", &suppression.title.en),
                    std::pair("title_zh", &suppression.title.zh)};
}

std::string room_about(const config::Config& config, const health::About& about) {
  const auto group = std::ranges::find(config.groups, about.group, &config::Group::name);
  if (group != config.groups.end()) return config::room_of(group->labels);
  const auto bus = std::ranges::find(config.buses, about.bus, [](const config::Bus& one) { return one.settings.name; });
  return bus == config.buses.end() ? "" : config::room_of(bus->labels);
}

memory::Event event_of(const config::Config& config, const Suppression& suppression, EventType type, map::Text title) {
  const auto& about = suppression.about;
  const auto& name = is_shelf(suppression) ? about.device : suppression.target;
  const auto* device = config.find(name);
  memory::Event event{.time = system_clock::to_time_t(system_clock::now()),
                      .type = type,
                      .title = std::move(title),
                      .device = name,
                      .point = about.point,
                      .group = about.group,
                      .bus = device != nullptr ? config.buses[device->bus].settings.name : about.bus,
                      .room = device != nullptr ? config::room_of(device->labels) : room_about(config, about),
                      .who = suppression.who,
                      .reason = suppression.reason};
  if (!is_shelf(suppression)) return event;
  event.title = {event.title.en + ": " + suppression.title.en, event.title.zh + "：" + suppression.title.zh};
  event.finding = health::name(suppression.kind);
  event.finding_id = suppression.target;
  event.severity = map::name(suppression.severity);
  return event;
}

}  // namespace

memory::Suppression to_record(const Suppression& suppression) {
  using Kind = memory::Suppression::Kind;
  nlohmann::json detail{{"finding", name(suppression.kind)},
                        {"severity", name(suppression.severity)},
                        {"hazard", suppression.is_hazard},
                        {"running", suppression.running}};
  for (const auto& [key, text] : detail_texts(suppression)) detail[key] = *text;
  return {is_shelf(suppression) ? Kind::shelf : Kind::maintenance,
          suppression.target,
          suppression.who,
          suppression.reason,
          system_clock::to_time_t(suppression.since),
          system_clock::to_time_t(suppression.until),
          detail.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
}

// A shelf whose detail cannot be read gets the least severity, so that it hides nothing grave.
Suppression from_record(const memory::Suppression& record) {
  const bool shelf = record.kind == memory::Suppression::Kind::shelf;
  Suppression suppression{.type = shelf ? Suppression::Type::shelf : Suppression::Type::maintenance,
                          .target = record.target,
                          .who = record.who,
                          .reason = record.reason,
                          .since = system_clock::from_time_t(record.since),
                          .until = system_clock::from_time_t(record.until),
                          .severity = map::Severity::info};
  auto detail = nlohmann::json::parse(record.detail, nullptr, false);
  if (!detail.is_object()) return suppression;
  const auto text_at = [&](const char* key) { return detail[key].is_string() ? detail[key].get<std::string>() : ""; };
  for (const auto& [key, text] : detail_texts(suppression)) *text = text_at(key);
  if (const auto* row = health::row_named(text_at("finding"))) suppression.kind = row->kind;
  for (const auto severity : {map::Severity::critical, map::Severity::warning}) {
    if (text_at("severity") == name(severity)) suppression.severity = severity;
  }
  suppression.is_hazard = detail["hazard"] == true;
  if (detail["running"].is_number_unsigned()) suppression.running = detail["running"].get<std::size_t>();
  return suppression;
}

memory::Event start_event(const config::Config& config, const Suppression& suppression) {
  auto until = text::time_text(system_clock::to_time_t(suppression.until)).substr(0, 16);
  until[10] = ' ';
  if (is_shelf(suppression))
    return event_of(config, suppression, EventType::shelved, {"Shelved until " + until, "搁置至 " + until});
  return event_of(config, suppression, EventType::maintenance_started,
                  {"In maintenance until " + until, "维护至 " + until});
}

memory::Event end_event(const config::Config& config, const Suppression& suppression, const std::string& who) {
  const auto type = is_shelf(suppression) ? EventType::unshelved : EventType::maintenance_ended;
  map::Text title{std::string(words(type).en), std::string(words(type).zh)};
  if (who.empty()) title = {title.en + " as its time ran out", title.zh + "（已到期）"};
  auto event = event_of(config, suppression, type, std::move(title));
  event.who = who;
  event.since = system_clock::to_time_t(suppression.since);
  if (who.empty()) event.time = system_clock::to_time_t(suppression.until);
  return event;
}

}  // namespace cooling::site
