#include "drivers/map/roles.hpp"

namespace cooling::map {
namespace {

struct NamedRole {
  std::string_view name;  // without an instance's number
  Kind kind;
  Role role;
};

constexpr std::array<NamedRole, 23> named_roles{{
    {"running", Kind::status, Role::running},
    {"return_air_temperature", Kind::measurement, Role::room_air},
    {"control_temperature", Kind::measurement, Role::room_air},
    {"temperature", Kind::measurement, Role::room_air},
    {"supply_air_temperature", Kind::measurement, Role::supply_air},
    {"indoor_coil_temperature", Kind::measurement, Role::coil},
    {"supply_water_temperature", Kind::measurement, Role::supply_water},
    {"cooling_mode", Kind::status, Role::cooling},
    {"compressor_running", Kind::status, Role::cooling},
    {"chilled_water_running", Kind::status, Role::cooling},
    {"heating_mode", Kind::status, Role::heating},
    {"heater_running", Kind::status, Role::heating},
    {"scr_heater_running", Kind::status, Role::heating},
    {"humidifying_mode", Kind::status, Role::humidifying},
    {"humidifier_running", Kind::status, Role::humidifying},
    {"dehumidifying_mode", Kind::status, Role::drying},
    {"dehumidifier_running", Kind::status, Role::drying},
    {"stopped_by_fault", Kind::alarm, Role::stopped_by_fault},
    {"smoke", Kind::alarm, Role::hazard},
    {"fire", Kind::alarm, Role::hazard},
    {"external_fire", Kind::alarm, Role::hazard},
    {"water_leak", Kind::alarm, Role::hazard},
    {"flood", Kind::alarm, Role::hazard},
}};

Role role_of(const Point& point) {
  const auto* found = std::ranges::find(named_roles, without_instance(point.name), &NamedRole::name);
  return found != named_roles.end() && found->kind == point.kind && !point.write_only ? found->role : Role::none;
}

std::string number_of(const Point& point) {
  const auto suffix = instance_of(point.name);
  return std::string(suffix.empty() ? suffix : suffix.substr(1));
}

void resolve_channels(Map& map) {
  for (const auto running : map.with(Role::running)) map.channels.push_back({running, number_of(map.points[running])});
  for (auto& point : map.points) {
    const auto number = number_of(point);
    if (std::ranges::count(map.channels, number, &Channel::number) > 0) point.channel = number;
  }
  for (auto& channel : map.channels) {
    for (const auto alarm : map.alarms) {
      if (!channel.is_concerned_by(map.points[alarm])) continue;
      if (map.points[alarm].role == Role::stopped_by_fault) channel.trips.push_back(alarm);
      if (map.points[alarm].stops_cooling) channel.stoppers.push_back(alarm);
    }
  }
}

std::vector<std::size_t> compressor_points(const Map& map) {
  for (const auto& [name, kind] :
       {std::pair("compressor_running", Kind::status), std::pair("compressor_speed", Kind::measurement),
        std::pair("cooling_mode", Kind::status)}) {
    if (auto points = map.instances(name, kind); !points.empty()) return points;
  }
  return {};
}

}  // namespace

void resolve_roles(Map& map) {
  // By name, so that instances are in the order of their numbers.
  for (const auto& [name, index] : map.index) {
    auto& point = map.points[index];
    point.role = role_of(point);
    if (point.role != Role::none) map.by_role.at(static_cast<std::size_t>(point.role)).push_back(index);
    if (point.kind == Kind::alarm) map.alarms.push_back(index);
  }
  std::ranges::sort(map.alarms);
  map.main_temperatures = map.instances(map.main_temperature(), Kind::measurement);
  map.compressors = compressor_points(map);
  resolve_channels(map);
}

bool explains(const Point& alarm, const Point& summary) {
  const auto number = instance_of(summary.name);
  return summary.summary && summary.role == Role::none && !alarm.summary && alarm.severity <= summary.severity &&
         (number.empty() || number == instance_of(alarm.name));
}

}  // namespace cooling::map
