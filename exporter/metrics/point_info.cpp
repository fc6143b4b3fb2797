#include "exporter/metrics/point_info.hpp"

#include <set>

#include "exporter/metrics/exposition.hpp"

namespace cooling::metrics {

PointInfo::PointInfo(const config::Config& config) {
  std::map<const map::Map*, std::set<std::size_t>> judged;
  for (const auto& device : config.devices) {
    auto& points = judged[device.map.get()];
    for (const auto& threshold : device.thresholds) points.insert(threshold.point);
  }
  for (auto& [map, points] : judged) {
    std::ranges::copy(map->with(map::Role::running), std::inserter(points, points.end()));
    std::ranges::copy(map->compressors, std::inserter(points, points.end()));
    for (std::size_t i = 0; i < map->points.size(); ++i) {
      const auto& point = map->points[i];
      if (point.kind != map::Kind::alarm && !points.contains(i)) continue;
      labels_[map->name].push_back(label("map", map->name) + label("point", point.name) +
                                   label("title", point.title.en) + label("title_zh", point.title.zh));
    }
  }
}

void PointInfo::append(std::string& page, const map::Map* only) const {
  FamilyWriter writer(page, "cooling_point_info", "The titles of an alarm or of a judged point; always 1.");
  for (const auto& [map, points] : labels_) {
    if (only != nullptr && map != only->name) continue;
    for (const auto& labels : points) writer.add(labels, "", 1);
  }
}

}  // namespace cooling::metrics
