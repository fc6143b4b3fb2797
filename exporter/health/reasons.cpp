#include "exporter/health/reasons.hpp"

#include "exporter/health/channel.hpp"
#include "exporter/health/threshold_judge.hpp"

namespace cooling::health {
namespace {

// "Above 35 °C" says all that "above 30 °C" does.
bool is_outdone(const ThresholdVerdict& threshold, const Verdict& verdict) {
  return std::ranges::any_of(verdict.thresholds, [&](const ThresholdVerdict& other) {
    return other.exceeded && other.point == threshold.point && is_above(other.level) == is_above(threshold.level) &&
           severity(other.level) < severity(threshold.level);
  });
}

}  // namespace

std::vector<Reason> reasons(const config::Device& device, const Verdict& verdict) {
  const auto& points = device.map->points;
  std::vector<Reason> found;
  found.reserve(verdict.alarms.size());
  for (const auto& [index, cleared, severity] : verdict.alarms) {
    if (severity) found.push_back({&points[index], *severity, points[index].title, cleared});
  }
  for (const auto& threshold : verdict.thresholds) {
    const auto& point = points[threshold.point];
    if (threshold.exceeded && !is_outdone(threshold, verdict))
      found.push_back({&point, severity(threshold.level), threshold_title(point, threshold)});
  }
  if (verdict.unknown_temperature) {
    const auto& point = points[*verdict.unknown_temperature];
    found.push_back({&point, map::Severity::warning, {point.title.en + ": no reading", point.title.zh + "：无读数"}});
  }
  for (const auto& channel : verdict.channels) {
    if (channel.stopped_after_silence)
      found.push_back({&points[channel.point], map::Severity::warning, stop_title(points[channel.point])});
  }
  std::ranges::stable_sort(found, {}, [](const Reason& reason) {
    return std::tuple(reason.point->role != map::Role::hazard, reason.severity, reason.cleared, reason.point->summary);
  });
  return found;
}

}  // namespace cooling::health
