// The `thresholds` of the whole site, of a bus or of a device. The nearest wins, limit by limit.
#pragma once

#include <set>

#include "drivers/map/load_thresholds.hpp"
#include "exporter/config/config.hpp"

namespace cooling::config {

class ThresholdScope {
 public:
  ThresholdScope(const text::Value& table, ThresholdScope* outer) : table_(table), outer_(outer) {}

  // Gives the device the thresholds of this scope, of the outer ones, and last of its map.
  void apply_to(Device& device);
  // Call it after the scope's last device.
  void reject_unused() const;

 private:
  struct Found {
    map::Limit limit;
    const text::Value* place = nullptr;  // null for a map's default
  };
  std::optional<Found> find(const map::Point& point, map::Level level) const;
  void check(const Device& device, const map::Point& point, const std::vector<Found>& limits);
  bool is_first_report(const text::Value& place);

  map::ThresholdTable table_;
  ThresholdScope* outer_;
  std::set<const map::Map*> maps_;        // of the devices in the scope; null for one that could not be loaded
  std::set<const text::Node*> reported_;  // kept by the outermost scope
};

}  // namespace cooling::config
