// What each kind of finding needs of a map. The judge asks before it runs a detector, and a map's reference page lists
// the answers. The generator includes it, so it is a header only.
#pragma once

#include "exporter/health/kinds.hpp"

namespace cooling::health {

// The points that say, in percent, how much cooling a unit is asked for.
inline std::vector<std::size_t> cooling_outputs(const map::Map& map) {
  std::vector<std::size_t> points;
  for (const auto* name : {"cooling_output", "water_valve_output"}) {
    for (const auto point : map.instances(name, map::Kind::measurement)) {
      if (map.points[point].unit.quantity == map::Quantity::share) points.push_back(point);
    }
  }
  return points;
}

inline bool is_probe(const map::Point& point) {
  return point.kind == map::Kind::measurement &&
         (point.unit.quantity == map::Quantity::temperature || point.unit.quantity == map::Quantity::humidity);
}

// Why a unit of this map cannot have such a finding. Empty if it can.
inline std::string_view lack_for(Kind kind, const map::Map& map) {
  using map::Equipment;
  using map::Role;
  const auto lacks = [&](Role role) { return map.with(role).empty(); };
  const auto unless = [](bool has, std::string_view lack) { return has ? std::string_view() : lack; };
  constexpr std::string_view no_air = "it has no return air or room temperature";
  constexpr std::string_view no_status = "it does not say whether it runs";
  switch (kind) {
    case Kind::alarm:
    case Kind::alarms_unreadable: return unless(!map.alarms.empty(), "it has no alarms");
    case Kind::air_warming:
    case Kind::air_warming_fast:
      if (lacks(Role::room_air)) return no_air;
      return unless(map.equipment == Equipment::room || map.equipment == Equipment::sensor,
                    "its air is not a room's, and follows its own compressor too quickly");
    case Kind::weak_unit:
      if (map.equipment != Equipment::room) return "only room units take turns at cooling the same air";
      return lacks(Role::room_air) ? no_air : unless(!map.channels.empty(), no_status);
    case Kind::stopped_after_silence: return unless(!map.channels.empty(), no_status);
    case Kind::unit_not_cooling:
      if (!map.cools()) return "it does not cool";
      if (lacks(Role::room_air)) return no_air;
      if (lacks(Role::supply_air) && lacks(Role::coil)) return "it has no supply air or indoor coil temperature";
      return unless(!map.compressors.empty() || !lacks(Role::cooling) || !cooling_outputs(map).empty(),
                    "it does not say when it cools");
    case Kind::no_reading: return unless(!map.main_temperatures.empty(), "it has no main temperature");
    case Kind::readings_frozen:
      return unless(std::ranges::any_of(map.points, is_probe), "it has no temperature or humidity probe");
    case Kind::compressor_short_cycling: return unless(!map.compressors.empty(), "it reports no compressor");
    case Kind::units_fighting:
      return unless(!lacks(Role::heating) || !lacks(Role::humidifying), "it does not say when it heats or humidifies");
    default: return {};
  }
}

inline bool can_have(Kind kind, const map::Map& map) { return lack_for(kind, map).empty(); }

}  // namespace cooling::health
