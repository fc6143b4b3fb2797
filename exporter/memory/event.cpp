#include "exporter/memory/event.hpp"

#include <spdlog/spdlog.h>

namespace cooling::memory {

std::optional<EventType> event_type_named(std::string_view type) {
  const auto* found = std::ranges::find(event_types, type, &health::ConditionWords::name);
  return found == event_types.end() ? std::nullopt : std::optional(static_cast<EventType>(found - event_types.begin()));
}

std::string room_of(const config::Labels& labels) {
  const auto found = labels.find("room");
  return found == labels.end() ? "" : found->second;
}

std::string room_of(const config::Config& config, const config::Group& group) {
  if (group.labels.contains("room") || group.members.empty()) return room_of(group.labels);
  const auto room = [&](const config::GroupMember& member) { return room_of(config.devices[member.device].labels); };
  const auto first = room(group.members.front());
  return std::ranges::all_of(group.members, [&](const auto& member) { return room(member) == first; }) ? first : "";
}

Event event_about(const config::Config& config, const config::Device& device, EventType type, std::time_t time,
                  map::Text title) {
  return {.time = time,
          .type = type,
          .title = std::move(title),
          .device = device.name,
          .bus = config.buses[device.bus].settings.name,
          .room = room_of(device.labels)};
}

const std::string& subject_of(const Event& event) {
  if (!event.device.empty()) return event.device;
  return event.group.empty() ? event.bus : event.group;
}

void log_event(const Event& event) {
  std::string details;
  for (const auto& [field, member] : event_texts) {
    const bool is_in_title = member == &Event::unit || member == &Event::finding_id;
    if (!is_in_title && !(event.*member).empty()) details += fmt::format(" {}={}", field, event.*member);
  }
  const bool is_trouble =
      (event.type == EventType::finding_started && event.severity != "info") || event.type == EventType::history_lost;
  spdlog::log(is_trouble ? spdlog::level::warn : spdlog::level::info, "event {}: {}{}{}", name(event.type),
              event.title.en, details.empty() ? "" : ";", details);
}

}  // namespace cooling::memory
