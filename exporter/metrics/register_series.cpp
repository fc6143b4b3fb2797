#include "exporter/metrics/register_series.hpp"

#include <cmath>

#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {

RegisterSeries::RegisterSeries(const config::Config& config) {
  devices_.reserve(config.devices.size());
  for (const auto& device : config.devices) {
    auto& lines = lines_[device.map.get()];
    if (lines.empty()) lines = lines_of(*device.map);
    for (const auto& entry : lines) families_.emplace(entry.first->name, entry.first);
    devices_.push_back({register_labels(device), &lines});
  }
}

RegisterSeries::Lines RegisterSeries::lines_of(const map::Map& map) {
  Lines lines;
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    const auto& point = map.points[i];
    if (point.write_only) continue;
    auto& family = lines[&family_of(point)];
    auto labels = label("point", point.name);
    if (counts_energy(point)) lines[&map::energy_family].push_back({i, &point, nullptr, labels});
    for (const auto& state : point.states) family.push_back({i, &point, &state, labels + label("state", state.name)});
    if (point.kind == map::Kind::state) labels += label("state", map::unknown_state);
    if (point.kind == map::Kind::alarm) labels += label("severity", name(point.severity));
    family.push_back({i, &point, nullptr, std::move(labels)});
  }
  return lines;
}

void RegisterSeries::append(std::string& page, std::span<const Shown> shown) const {
  const auto write_lines = [&](const map::Family* family, FamilyWriter& writer, auto value_of) {
    for (const auto& unit : shown) {
      const auto& device = devices_[unit.device];
      const auto lines = device.lines->find(family);
      if (lines == device.lines->end()) continue;
      writer.begin(device.labels);
      for (const auto& line : lines->second) {
        if (const std::optional<double> value = value_of(line, *unit.snapshot)) writer.add(line.labels, *value);
      }
    }
  };
  static const auto* const states = &family_of(map::Point{.kind = map::Kind::state});
  static const auto* const alarms = &family_of(map::Point{.kind = map::Kind::alarm});
  for (const auto& entry : families_) {
    const auto* family = entry.second;
    FamilyWriter writer(page, family->name, family->help);
    write_lines(family, writer, [&](const Line& line, const source::DeviceSnapshot& snapshot) -> std::optional<double> {
      const auto& sample = snapshot.values[line.index];
      if (!sample) return std::nullopt;
      if (family == &map::energy_family) return std::round(sample->value * line.point->unit.joules);
      if (family == states) return line.point->state_with_code(sample->value) == line.state ? 1 : 0;
      return family->base_units ? base_value(*line.point, *sample) : sample->value;
    });
    if (family != alarms) continue;
    FamilyWriter raised(page, "cooling_alarm_raised_total",
                        "Times that the alarm was read as 1 after 0, or on its first reading.");
    write_lines(family, raised,
                [](const Line& line, const source::DeviceSnapshot& snapshot) { return snapshot.raised[line.index]; });
  }
}

}  // namespace cooling::metrics
