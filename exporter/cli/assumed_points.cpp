#include "exporter/cli/assumed_points.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/map/doubt.hpp"
#include "exporter/cli/text_table.hpp"

namespace cooling::cli {

void print_assumed_points(const map::Map& map) {
  if (map.shipped) return;
  std::vector<std::string_view> names;
  Rows alarms;
  for (const auto& point : map.points) {
    if (!point.assumed.empty()) names.push_back(point.name);
    if (point.kind == map::Kind::alarm && is_in_doubt(point, map::Doubt::polarity))
      alarms.push_back({"", point.name, point.place(), point.assumed});
  }
  if (names.empty()) return;
  fmt::print("map {}: {} of {} points are assumed; `read --verify` helps to settle them\n  {}\n", map.name,
             names.size(), map.points.size(), fmt::join(names, ", "));
  if (alarms.empty()) return;
  fmt::print(
      "map {}: warning: the polarity of these alarms is in doubt, so they may be clear in a fault. Compare each with "
      "the panel, give it `on` or `off`, and delete its `assumed`\n{}",
      map.name, text_table(alarms));
}

}  // namespace cooling::cli
