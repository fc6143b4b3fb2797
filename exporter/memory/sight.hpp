// What the recorder's parts are shown each second. They read no clock and touch no disk.
#pragma once

#include <span>

#include "drivers/source/snapshot.hpp"
#include "exporter/config/config.hpp"
#include "exporter/health/finding.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::memory {

struct Now {
  TimePoint steady;
  std::time_t wall = 0;
};

// Units and groups are in the order of the configuration.
struct Sight {
  std::span<const source::DeviceSnapshot* const> snapshots;
  std::span<const health::Verdict> devices;
  std::span<const health::GroupVerdict> groups;
  std::span<const health::Finding> findings;

  // A stalled bus leaves its last snapshot standing, and that is no reading.
  std::optional<double> value(std::size_t device, std::size_t point) const {
    const auto& values = snapshots[device]->values;
    if (devices[device].cut_off || point >= values.size() || !values[point]) return std::nullopt;
    return values[point]->value;
  }
};

}  // namespace cooling::memory
