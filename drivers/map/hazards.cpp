#include "drivers/map/hazards.hpp"

namespace cooling::map {

std::optional<Text> unwatched_hazards(const Map& map) {
  if (!map.agent || !map.cools()) return std::nullopt;
  bool smoke = false;
  bool water = false;
  for (const auto point : map.with(Role::hazard)) {
    const auto base = without_instance(map.points[point].name);
    (base == "water_leak" || base == "flood" ? water : smoke) = true;
  }
  if (smoke && water) return std::nullopt;
  if (water)
    return Text{"Smoke is not watched on this unit: its map has no such alarm.",
                "本机组不监测烟雾：其点表没有此类告警。"};
  if (smoke)
    return Text{"Leaks are not watched on this unit: its map has no such alarm.",
                "本机组不监测漏水：其点表没有此类告警。"};
  return Text{"Smoke and leaks are not watched on this unit: its map has no such alarms.",
              "本机组不监测烟雾和漏水：其点表没有此类告警。"};
}

}  // namespace cooling::map
