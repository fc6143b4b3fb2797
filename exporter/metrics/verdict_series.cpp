#include "exporter/metrics/verdict_series.hpp"

#include <cmath>

#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {
namespace {

using health::Verdict;

constexpr std::array<map::Family, 3> limit_families{{
    {"cooling_threshold_celsius", "A temperature's threshold in force."},
    {"cooling_threshold_ratio", "A humidity's or an output's threshold in force, from 0 to 1."},
    {"cooling_threshold_value", "Another threshold in force, in the unit of its measurement's series."},
}};

const map::Family& limit_family(map::Quantity quantity) {
  if (quantity == map::Quantity::temperature) return limit_families[0];
  return quantity == map::Quantity::humidity || quantity == map::Quantity::share ? limit_families[1]
                                                                                 : limit_families[2];
}

}  // namespace

VerdictSeries::VerdictSeries(const config::Config& config) {
  devices_.reserve(config.devices.size());
  for (const auto& device : config.devices) {
    auto& points = points_[device.map.get()];
    if (points.empty()) points = labels_of(*device.map);
    devices_.push_back({device_labels(config, device), register_labels(device), device.map.get(), &points});
  }
}

std::vector<VerdictSeries::PointLabels> VerdictSeries::labels_of(const map::Map& map) {
  std::vector<PointLabels> points;
  points.reserve(map.points.size());
  for (const auto& point : map.points) {
    auto& [own, levels] = points.emplace_back(PointLabels{label("point", point.name)});
    if (point.kind == map::Kind::alarm) own += label("severity", name(point.severity));
    if (!point.is_number()) continue;
    for (const auto level : map::levels)
      levels.push_back(own + label("severity", name(severity(level))) +
                       label("kind", is_above(level) ? "above" : "below"));
  }
  return points;
}

void VerdictSeries::append(std::string& page, std::span<const Shown> shown) const {
  append_conditions(page, shown);
  append_events(page, shown);
  append_thresholds(page, shown);
}

template <class Write>
void VerdictSeries::append_family(std::string& page, std::span<const Shown> shown, std::string_view name,
                                  std::string_view help, Write write) const {
  FamilyWriter writer(page, name, help);
  for (const auto& unit : shown) {
    writer.begin(devices_[unit.device].register_labels);
    write(writer, devices_[unit.device], *unit.verdict);
  }
}

void VerdictSeries::append_conditions(std::string& page, std::span<const Shown> shown) const {
  static const auto states = labels_for("state", health::conditions, &health::ConditionWords::name);
  append_family(page, shown, "cooling_device_condition", "1 for the condition that the unit is in, 0 for the others.",
                [](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  writer.begin(device.labels);
                  for (std::size_t i = 0; i < states.size(); ++i)
                    writer.add(states[i], i == static_cast<std::size_t>(verdict.condition) ? 1 : 0);
                });
  append_family(page, shown, "cooling_device_maintenance", "1 while the unit is in maintenance; absent otherwise.",
                [](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  writer.begin(device.labels);
                  if (verdict.in_maintenance) writer.add("", 1);
                });
  append_family(page, shown, "cooling_device_quiet",
                "1 while the unit is in maintenance or has a shelved finding, and nothing else needs attention.",
                [](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  writer.begin(device.labels);
                  if (!verdict.quiet.empty()) writer.add(label("state", verdict.quiet), 1);
                });
  append_family(page, shown, "cooling_device_temperature_celsius",
                "The unit's return air, or a chiller's supply water; the warmest of several.",
                [](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  if (verdict.temperature) writer.add(device.labels, "", *verdict.temperature);
                });
}

void VerdictSeries::append_events(std::string& page, std::span<const Shown> shown) const {
  const auto add = [](FamilyWriter& writer, const Device& device, std::size_t point, double value) {
    writer.add((*device.points)[point].own, value);
  };
  append_family(page, shown, "cooling_alarm_active",
                "1 from an alarm's raise until it is read as 0, for at least 3 minutes; absent otherwise.",
                [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  for (const auto& alarm : verdict.alarms) add(writer, device, alarm.point, 1);
                });
  append_family(page, shown, "cooling_alarm_age_seconds",
                "Time since the latest raise of an alarm that is active, or was raised in the last 24 hours.",
                [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  for (const auto& [point, age] : verdict.raises) add(writer, device, point, std::floor(seconds(age)));
                });
  append_family(page, shown, "cooling_device_stopped_after_silence",
                "1 while a unit or channel that ran before a silence is stopped after it; absent otherwise.",
                [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  for (const auto& channel : verdict.channels) {
                    if (channel.stopped_after_silence) add(writer, device, channel.point, 1);
                  }
                });
  append_family(page, shown, "cooling_compressor_starts_total", "Times that a poll found a resting compressor started.",
                [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  for (const auto& [point, count] : verdict.compressors) add(writer, device, point, count);
                });
}

void VerdictSeries::append_running_times(std::string& page, std::span<const Shown> shown,
                                         const site::State& state) const {
  if (!state.running_times) return;
  FamilyWriter writer(page, "cooling_running_seconds_total",
                      "Time for which a unit, channel or compressor was seen to run.");
  for (const auto& unit : shown) {
    const auto& device = devices_[unit.device];
    writer.begin(device.register_labels);
    for (const auto& [point, time] : (*state.running_times)[unit.device]) writer.add((*device.points)[point].own, time);
  }
}

void VerdictSeries::append_thresholds(std::string& page, std::span<const Shown> shown) const {
  const auto add = [](FamilyWriter& writer, const Device& device, const health::ThresholdVerdict& threshold,
                      double value) {
    const auto& labels = (*device.points)[threshold.point].levels[static_cast<std::size_t>(threshold.level)];
    writer.add(labels, value);
  };
  append_family(page, shown, "cooling_threshold_exceeded",
                "1 from the second reading beyond the threshold until the readings have been well inside for a minute.",
                [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                  for (const auto& threshold : verdict.thresholds) {
                    if (threshold.known) add(writer, device, threshold, threshold.exceeded ? 1 : 0);
                  }
                });
  for (const auto& family : limit_families) {
    append_family(page, shown, family.name, family.help,
                  [&](FamilyWriter& writer, const Device& device, const Verdict& verdict) {
                    for (const auto& threshold : verdict.thresholds) {
                      const auto& unit = device.map->points[threshold.point].unit;
                      if (&limit_family(unit.quantity) == &family)
                        add(writer, device, threshold, unit.to_base(threshold.limit));
                    }
                  });
  }
}

}  // namespace cooling::metrics
