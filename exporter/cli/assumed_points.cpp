#include "exporter/cli/assumed_points.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "drivers/map/catalog.hpp"
#include "drivers/map/doubt.hpp"
#include "exporter/cli/text_table.hpp"

namespace cooling::cli {
namespace {

void print_assumed_points_of(const map::Map& map) {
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

}  // namespace

void print_assumed_points(const std::optional<config::Config>& config, const std::string& maps_folder) {
  if (config) {
    std::set<std::string> printed;
    for (const auto& device : config->devices) {
      if (printed.insert(device.map->name).second) print_assumed_points_of(*device.map);
    }
    return;
  }
  text::Problems problems;
  map::Catalog catalog(maps_folder, problems);
  for (const auto& name : catalog.names()) {
    if (const auto map = catalog.find(name, problems)) print_assumed_points_of(*map);
  }
}

}  // namespace cooling::cli
