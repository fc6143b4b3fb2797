#include "exporter/metrics/register_series.hpp"

#include "exporter/metrics/exposition.hpp"

namespace cooling::metrics {

RegisterSeries::RegisterSeries(const config::Config& config) {
  devices_.reserve(config.devices.size());
  for (const auto& device : config.devices) {
    auto& lines = lines_[device.map.get()];
    if (lines.empty()) lines = lines_of(*device.map);
    for (const auto& entry : lines) families_.emplace(entry.first->name, entry.first);
    auto labels = label("device", device.name) + label("map", device.map->name);
    for (const auto& [name, value] : device.labels) labels += label(name, value);
    devices_.push_back({std::move(labels), &lines});
  }
}

RegisterSeries::Lines RegisterSeries::lines_of(const map::Map& map) {
  Lines lines;
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    const auto& point = map.points[i];
    if (point.write_only) continue;
    auto& family = lines[&family_of(point)];
    auto labels = label("point", point.name);
    for (const auto& state : point.states) family.push_back({i, &point, &state, labels + label("state", state.name)});
    if (point.kind == map::Kind::state) labels += label("state", map::unknown_state);
    if (point.kind == map::Kind::alarm) labels += label("severity", name(point.severity));
    family.push_back({i, &point, nullptr, std::move(labels)});
  }
  return lines;
}

void RegisterSeries::append(std::string& page, std::span<const Shown> shown) const {
  const auto for_lines = [&](const map::Family* family, auto visit) {
    for (const auto& [index, snapshot] : shown) {
      const auto& device = devices_[index];
      const auto lines = device.lines->find(family);
      if (lines == device.lines->end()) continue;
      for (const auto& line : lines->second) visit(device.labels, line, *snapshot);
    }
  };
  for (const auto& entry : families_) {
    const auto* family = entry.second;
    FamilyWriter writer(page, family->name, family->help);
    for_lines(family, [&](const std::string& labels, const Line& line, const bus::DeviceSnapshot& snapshot) {
      const auto& sample = snapshot.values[line.index];
      if (!sample) return;
      double value = family->base_units ? base_value(*line.point, *sample) : sample->value;
      if (line.point->kind == map::Kind::state) value = line.point->state_with_code(value) == line.state ? 1 : 0;
      writer.add(labels, line.labels, value);
    });
    if (family != &family_of(map::Point{.kind = map::Kind::alarm})) continue;
    FamilyWriter raised(page, "cooling_alarm_raised_total",
                        "Times that the alarm was read as 1 after 0, or on its first reading.");
    for_lines(family, [&](const std::string& labels, const Line& line, const bus::DeviceSnapshot& snapshot) {
      raised.add(labels, line.labels, snapshot.raised[line.index]);
    });
  }
}

}  // namespace cooling::metrics
