#include "exporter/generate/zabbix/released.hpp"

#include <fmt/format.h>

#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/parts.hpp"

namespace cooling::generate::zabbix {
namespace {

// An empty macro would make the triggers fail.
constexpr const char* not_set = "999";

Trigger heat_trigger(const map::Point& point, const std::string& limit) {
  // The item is in the panel's unit, and the limit in °C.
  const auto celsius = [&](const std::string& value) {
    return point.unit.zero == 0 ? value : "(" + value + "-32)/1.8";
  };
  return {.id = "hot/" + point.name,
          .name = literal(point.title, 120) + Text{" is above ", "高于 "} + both(limit + " °C"),
          .expression = celsius(fmt::format("min(@{},{{$COOLING.POLLS}})", point_key(point))) + ">" + limit,
          .recovery = celsius(fmt::format("last(@{})", point_key(point))) + "<=" + limit + "-1",
          .severity = map::Severity::critical,
          .check = text_of(health::air_too_hot.check),
          .value = {"Last read: ", "最近读数："},
          .tags = {{"point", point.name}, {"scope", "performance"}}};
}

}  // namespace

std::string waits_for_polls(const std::string& key, std::string_view value) {
  return fmt::format(R"(("{{$COOLING.POLLS}}"="#2" or {}))", stays(key, value));
}

ReleasedTrigger released_trigger(const health::KindRow& row) {
  using enum health::Kind;
  const auto group_wait = [](const char* not_in) {
    return fmt::format(R"(("{{$COOLING.GROUP.POLLS}}"="#5" or count(@{},{{$COOLING.GROUP.POLLS}},"regexp","{}")=0))",
                       group_key("condition"), not_in);
  };
  const std::string period = R"("{$COOLING.BUS.PERIOD}"<>"15m")";
  switch (row.kind) {
    case unit_down: return {"down", "availability", waits_for_polls("cooling.contact", "0")};
    case alarms_unreadable: return {"unread", "availability"};
    case no_reading: return {"no_reading", "availability"};
    case stopped_after_silence: return {"stayed_off", "availability"};
    case group_short: return {"group/critical", "capacity", group_wait("^(ok|no_spare)$")};
    case group_no_spare: return {"group/no_spare", "capacity", group_wait("^ok$")};
    case bus_down: return {"bus/down", "availability", waits_for_polls(bus_key("up"), "0")};
    case master_stopped: return {"bus/master_stopped", "availability", waits_for_polls(bus_key("master_stopped"), "1")};
    case bus_silent: return {"bus/silent", "availability", waits_for_polls(bus_key("silent"), "1")};
    case bus_noisy: return {"bus/noisy", "performance", "", period + " or {$COOLING.BUS.DAMAGED.MAX}<>5"};
    case bus_overloaded: return {"bus/overloaded", "performance", "", period};
    case second_master: return {"bus/master", "performance", "", period};
    case reload_failed: return {"reload", "notice"};
    case audit_log_failing: return {"audit", "notice"};
    default: return {fmt::format("finding/{}", row.name), "performance"};
  }
}

std::string released_id(const std::string& id) { return id == "group/critical/1" ? "group/warning" : id; }

void add_bus_macros(Template& exporter, Contents& prototypes) {
  exporter.add_macro("BUS.PERIOD", "15m",
                     {"At 15m the exporter judges the buses. Otherwise Zabbix does, over this time.",
                      "为 15m 时由采集器评估总线，否则由 Zabbix 按此时间窗口评估。"});
  exporter.add_macro("BUS.DAMAGED.MAX", "5",
                     {"At 5 the exporter judges noise. Otherwise, the most damaged replies in % of requests.",
                      "为 5 时由采集器判断干扰，否则为损坏应答占请求数的上限（%）。"});
  const auto lately = [](const char* item) { return "(@" + bus_key(item) + ",{$COOLING.BUS.PERIOD})"; };
  const auto add = [&](health::Kind kind, const std::string& expression) {
    const auto& row = health::row_of(kind);
    const auto released = released_trigger(row);
    prototypes.triggers.push_back({.id = released.id + "/macro",
                                   .name = of_bus(text_of(row.title)),
                                   .expression = fmt::format("({}) and {}", released.overruled, expression),
                                   .check = text_of(row.check),
                                   .tags = {{"scope", released.scope}}});
  };
  add(health::Kind::bus_noisy, "100*sum" + lately("damaged") + ">{$COOLING.BUS.DAMAGED.MAX}*sum" + lately("requests"));
  add(health::Kind::bus_overloaded, "avg" + lately("overloaded") + ">0.5");
  add(health::Kind::second_master, "max" + lately("foreign") + ">0");
}

bool is_main_temperature(const map::Map& map, const map::Point& point) {
  return map::without_instance(point.name) == map.main_temperature() && point.kind == map::Kind::measurement &&
         !point.write_only && point.unit.quantity == map::Quantity::temperature;
}

std::string add_heat_macro(Template& unit, const map::Map& map, Contents& contents) {
  const std::map<map::Equipment, std::string> macros{{map::Equipment::room, "TOO_HOT.ROOM"},
                                                     {map::Equipment::cabinet, "TOO_HOT.CABINET"},
                                                     {map::Equipment::chiller, "TOO_HOT.CHILLER"}};
  if (!macros.contains(map.equipment) || map.points.empty()) return "";
  unit.add_macro(macros.at(map.equipment), not_set,
                 {"Too hot above this, in °C. 999 leaves it to the exporter's critical threshold.",
                  "高于此温度（°C）即为过热。999 表示采用采集器的严重阈值。"});
  const auto limit = fmt::format("{{$COOLING.{}:\"{}\"}}", macros.at(map.equipment), map.name);
  for (const auto& point : map.points)
    if (is_main_temperature(map, point)) contents.triggers.push_back(heat_trigger(point, limit));
  return fmt::format("{{#HEAT}}=1 and {}<>{}", limit, not_set);
}

}  // namespace cooling::generate::zabbix
