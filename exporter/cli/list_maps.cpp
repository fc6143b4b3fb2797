#include "exporter/cli/list_maps.hpp"

#include <fmt/format.h>

#include "exporter/cli/report.hpp"
#include "exporter/cli/text_table.hpp"

namespace cooling::cli {
namespace {

Rows point_rows(const map::Map& map) {
  Rows rows{{map.agent ? "OID" : "REGISTER", "POINT", "KIND", "UNIT", "WRITE", "TITLE", "名称"}};
  for (const auto& point : map.points) {
    rows.push_back({point.place(), point.name, std::string(name(point.kind)), point.unit.symbol,
                    point.write && !point.write->is_protected ? "yes" : "", point.title.en, point.title.zh});
  }
  return rows;
}

Rows map_rows(map::Catalog& catalog) {
  Rows rows{{"MAP", "POINTS", "ALARMS", "SOURCE", "EVIDENCE", "MODEL"}};
  for (const auto& name : catalog.names()) {
    const auto map = find_map(catalog, name);
    rows.push_back({name, std::to_string(map->points.size()),
                    std::to_string(std::ranges::count(map->points, map::Kind::alarm, &map::Point::kind)),
                    map->shipped ? "shipped" : "site",
                    std::array{"from the manual", "confirmed by a capture", "from a third party"}.at(
                        static_cast<std::size_t>(map->evidence)),
                    map->title.en});
  }
  return rows;
}

}  // namespace

int run_maps(const MapsOptions& options) {
  auto catalog = open_catalog(options.maps_folder);
  fmt::print("{}", text_table(options.map.empty() ? map_rows(catalog) : point_rows(*find_map(catalog, options.map))));
  return 0;
}

}  // namespace cooling::cli
