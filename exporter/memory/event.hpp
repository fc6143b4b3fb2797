// One thing that happened. It holds names and words, so it outlives the configuration that it happened under.
#pragma once

#include <ctime>

#include "exporter/config/config.hpp"
#include "exporter/health/condition.hpp"

namespace cooling::memory {

enum class EventType : std::uint8_t {
  finding_started,
  finding_ended,
  unit_started,
  unit_stopped,
  setting_changed,
  write,
  maintenance_started,
  maintenance_ended,
  shelved,
  unshelved,
  exporter_started,
  exporter_stopped,
  reloaded,
  clock_stepped,
  history_lost
};

inline constexpr std::array<health::ConditionWords, 15> event_types{{
    {"finding_started", "Finding started", "问题出现"},
    {"finding_ended", "Finding ended", "问题结束"},
    {"unit_started", "Unit started", "机组启动"},
    {"unit_stopped", "Unit stopped", "机组停机"},
    {"setting_changed", "Setting changed", "设定变更"},
    {"write", "Write", "写入"},
    {"maintenance_started", "Maintenance started", "开始维护"},
    {"maintenance_ended", "Maintenance ended", "维护结束"},
    {"shelved", "Shelved", "搁置"},
    {"unshelved", "Unshelved", "取消搁置"},
    {"exporter_started", "Exporter started", "采集器启动"},
    {"exporter_stopped", "Exporter stopped", "采集器停止"},
    {"reloaded", "Reloaded", "重新加载"},
    {"clock_stepped", "Clock stepped", "时钟跳变"},
    {"history_lost", "History lost", "记录丢失"},
}};

constexpr const health::ConditionWords& words(EventType type) { return event_types.at(static_cast<std::size_t>(type)); }
constexpr std::string_view name(EventType type) { return words(type).name; }
std::optional<EventType> event_type_named(std::string_view type);

// A text is empty where it does not apply.
struct Event {
  std::int64_t id = 0;  // given when it is stored. It orders events, which a clock that steps cannot.
  std::time_t time = 0;
  EventType type = EventType::reloaded;
  map::Text title;
  std::string device;
  std::string point;
  std::string group;
  std::string bus;
  std::string room;
  std::string finding;  // its kind
  std::string finding_id;
  std::string severity;
  std::string unit;  // of `from` and `to`
  std::string who;
  std::string reason;
  std::string source;  // of a changed setting: write, other_master or elsewhere
  std::string result;  // of a write
  std::optional<double> from;
  std::optional<double> to;
  std::optional<std::time_t> since;  // when the finding became true, or the gap began
};

struct EventText {
  const char* name;  // of its JSON field, and of its column in CSV and in the database
  std::string Event::*member;
};

inline constexpr std::array<EventText, 13> event_texts{{{"device", &Event::device},
                                                        {"point", &Event::point},
                                                        {"group", &Event::group},
                                                        {"bus", &Event::bus},
                                                        {"room", &Event::room},
                                                        {"finding", &Event::finding},
                                                        {"finding_id", &Event::finding_id},
                                                        {"severity", &Event::severity},
                                                        {"unit", &Event::unit},
                                                        {"who", &Event::who},
                                                        {"reason", &Event::reason},
                                                        {"source", &Event::source},
                                                        {"result", &Event::result}}};

// Empty without that label.
std::string room_of(const config::Labels& labels);
// Its label, or else the room that all its members are in.
std::string room_of(const config::Config& config, const config::Group& group);
// An event with the device's name, bus and room.
Event event_about(const config::Config& config, const config::Device& device, EventType type, std::time_t time,
                  map::Text title);

// Its device, or else its group or its bus.
const std::string& subject_of(const Event& event);
void log_event(const Event& event);

}  // namespace cooling::memory
