#include "exporter/generate/grafana/tiles.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cooling::generate::grafana {
namespace {

struct Status {
  std::string_view name;
  map::Text words;
  std::string_view colour;
};

// Eleven capitals fit the narrowest tile.
const std::vector<Status> statuses{
    {"no_exporter", {"NO EXPORTER", "采集器离线"}, colour::lost},
    {"no_bus", {"BUS\u00A0DOWN", "总线断开"}, colour::lost},
    {"no_reply", {"NO REPLY", "无应答"}, colour::lost},
    {"critical", {"CRITICAL", "严重告警"}, colour::critical},
    {"blind", {"BLIND SPOT", "告警不可读"}, colour::warning},
    {"warning", {"WARNING", "一般告警"}, colour::warning},
    {"no_reading", {"NO READING", "无温度读数"}, colour::warning},
    {"stopped", {"stopped", "停机"}, colour::idle},
    {"running", {"running", "运行"}, colour::good},
    {"answering", {"answering", "在线"}, colour::good},
};

// A tile's title wraps, and would do so at any space or between any two Chinese characters.
std::string unbroken(std::string_view words) {
  std::string joined;
  for (const char c : words) {
    if (static_cast<unsigned char>(c) >= 0xC0 && !joined.empty()) joined += "\u2060";
    joined += c == ' ' ? std::string("\u00A0") : std::string(1, c);
  }
  return joined;
}

std::string_view main_point(map::Equipment equipment) {
  return equipment == map::Equipment::chiller ? "supply_water_temperature" : "return_air_temperature";
}

// The units whose map has a main temperature. A map that is not known here is taken to have one.
std::string units_with_temperature(const Scope& scope, const Input& input) {
  std::vector<std::string_view> without;
  for (const auto& map : input.maps) {
    const auto is_main = [&](const map::Point& point) {
      return map::without_instance(point.name) == main_point(map->equipment) && point.kind == map::Kind::measurement &&
             point.unit.quantity == map::Quantity::temperature;
    };
    if (std::ranges::none_of(map->points, is_main)) without.emplace_back(map->name);
  }
  return scope.series("cooling_device_up", without.empty() ? "" : fmt::format(R"(map!~"{}")", fmt::join(without, "|")));
}

std::string as_status(std::string_view name, std::string_view condition) {
  return with_label(fmt::format("group by ({}) ({})", unit_key, condition), "status", name);
}

// The temperature goes into a label, because a tile takes its colour from its value and the colour is the status's.
std::string degrees(const Scope& scope) {
  const auto counted =
      fmt::format(R"(count_values by ({}) ("degrees", round({}, 0.1)))", unit_key, main_temperature(scope));
  return first_of({fmt::format(R"x(label_replace({}, "degrees", "$1.0", "degrees", "(-?[0-9]+)"))x", counted),
                   with_label(fmt::format("group by ({}) ({})", unit_key, scope.remembered()), "degrees", "--.-")});
}

// So that crac-2 comes before crac-10.
std::string in_order(std::string_view units) {
  return fmt::format(R"x(label_replace(label_join({}, "order", "", "name"), "order", "${{1}}0$2", "name", "{}"))x",
                     units, "([^@]*[^0-9@])([0-9]( @ .*)?)");
}

}  // namespace

std::string unit_status(const Scope& scope, const Input& input) {
  const auto up = scope.series("cooling_device_up");
  const auto running = scope.series("cooling_status", R"(point=~"running(_[0-9]+)?")");
  const auto scraped = first_of({
      as_status("no_bus", fmt::format("{} == 0 and on (job, instance, bus) {} == 0", up,
                                      scope.exporter_series("cooling_bus_up"))),
      as_status("no_reply", up + " == 0"),
      as_status("critical", scope.series("cooling_alarm", R"(severity="critical")") + " == 1"),
      as_status("blind", scope.series("cooling_device_unread_points", R"(kind="alarm")") + " > 0"),
      as_status("warning", scope.series("cooling_alarm", R"(severity="warning")") + " == 1"),
      as_status("no_reading", fmt::format("{} unless on ({}) {}", units_with_temperature(scope, input), unit_key,
                                          main_temperature(scope))),
      as_status("running", running + " == 1"),
      as_status("stopped", running),
      as_status("answering", up),
  });
  return first_of({scope.current(scraped), as_status("no_exporter", scope.remembered())});
}

std::vector<Mapping> status_mappings(const Input& input) {
  std::vector<Mapping> mappings;
  mappings.reserve(statuses.size());
  for (const auto& status : statuses)
    mappings.push_back({std::string(status.name), unbroken(input.text(status.words)), status.colour});
  return mappings;
}

std::string main_temperature(const Scope& scope) {
  const auto readings = [&](map::Equipment equipment) {
    return scope.series("cooling_temperature_celsius", fmt::format(R"(point=~"{}(_[0-9]+)?")", main_point(equipment)));
  };
  const auto either = fmt::format("({2} unless on ({0}) {1}) or ({3} and on ({0}) {1})", unit_key,
                                  scope.series("cooling_device_info", R"(map_equipment="chiller")"),
                                  readings(map::Equipment::room), readings(map::Equipment::chiller));
  return fmt::format("max by ({}, room) {}", unit_key, scope.current(either));
}

std::string unknown_exporters(const Scope& scope) {
  return fmt::format(R"(group by (job, instance) ((({} == 0 and on (job) last_over_time(cooling_device_up[1d])))"
                     " or {} == 0) unless on (job, instance) last_over_time({}[1d]))",
                     scope.exporter_series("up"), scope.exporter_series("up", R"(job=~"cooling([-_]exporter)?")"),
                     scope.exporter_series("cooling_device_up"));
}

std::string lost_units(const Scope& scope) {
  return fmt::format("({} unless on ({}) {})", scope.roster(), unit_key,
                     scope.current(scope.series("cooling_device_up") + " == 1"));
}

Panel tiles(const Scope& scope, std::string_view units, const Input& input) {
  const auto known = fmt::format("{1} * on ({0}) group_left (status) {2} * on ({0}) group_left (degrees) {3}", unit_key,
                                 units, unit_status(scope, input), degrees(scope));
  const auto unknown = with_label(fmt::format(R"(label_join({}, "name", "", "instance"))", unknown_exporters(scope)),
                                  "status", "no_exporter");
  std::vector<Mapping> readings;
  readings.reserve(statuses.size());
  for (const auto& status : statuses) {
    readings.push_back({fmt::format("^{}:(.*)$", status.name),
                        status.colour == colour::lost ? input.text({"LOST", "失联"}) : "$1\u00A0°C", status.colour,
                        Mapping::Match::regex});
  }
  return {.view = View::tiles,
          .queries = {{fmt::format(R"(label_join({}, "reading", ":", "status", "degrees"))",
                                   in_order(known + " or " + unknown))}},
          .columns = {{"name"}, {.label = "status", .mappings = status_mappings(input)}, {"reading", "", readings}},
          .sort_by = "order",
          .no_data = input.text({"NO DATA", "无数据"})};
}

}  // namespace cooling::generate::grafana
