#include "exporter/health/not_cooling.hpp"

#include <fmt/format.h>

namespace cooling::health {

void detect_not_cooling(const map::Map& map, const Observation& seen, bool stopped, Ledger& ledger) {
  using map::Role;
  if (map.compressors.empty() || map.with(Role::room_air).empty()) return;
  if (map.with(Role::supply_air).empty() && map.with(Role::coil).empty()) return;
  std::optional<double> warmest;
  std::optional<double> coldest;
  for (const auto point : map.with(Role::room_air)) warmest = std::max(warmest, seen.celsius(map, point));
  for (const auto role : {Role::supply_air, Role::coil}) {
    for (const auto point : map.with(role)) {
      if (const auto air = seen.celsius(map, point)) coldest = std::min(*air, coldest.value_or(*air));
    }
  }
  Truth truth;
  // A unit that dries the air heats it again on purpose.
  if (warmest && coldest) {
    truth = *warmest - *coldest < 2 && seen.is_any_on(map.compressors) && !stopped &&
            !seen.is_any_on(map.with(Role::heating));
  }
  if (auto* finding = ledger.tell(Kind::unit_not_cooling, truth)) {
    finding->title = {fmt::format("The compressor runs, but cools the air by only {:.1f} K", *warmest - *coldest),
                      fmt::format("压缩机在运行，但空气仅降温 {:.1f} K", *warmest - *coldest)};
  }
}

}  // namespace cooling::health
