// What a site says about findings, as it applies to one device, bus or group, or to the exporter.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::config {

struct Judging {
  // Nothing where it is switched off.
  using Severities = std::map<std::string, std::optional<map::Severity>, std::less<>>;

  Severities findings;                        // by kind
  Severities alarms;                          // by point
  Duration hold = std::chrono::hours(24);     // of a verdict, after the last reading that bore it out
  Duration linger = std::chrono::minutes(3);  // the least time from an alarm's raise to its end
  double max_error_ratio = 0.05;
  double max_idle_bytes_per_second = 5;

  // Nothing for a finding that is switched off.
  std::optional<map::Severity> severity_of(std::string_view kind, std::string_view point, map::Severity usual) const {
    if (const auto own = alarms.find(point); own != alarms.end() && kind == "alarm") return own->second;
    const auto found = findings.find(kind);
    return found == findings.end() ? usual : found->second;
  }
};

}  // namespace cooling::config
