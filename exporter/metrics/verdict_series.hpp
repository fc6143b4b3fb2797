// The series of what the exporter makes of each unit: its condition, active alarms and thresholds.
#pragma once

#include "exporter/metrics/register_series.hpp"
#include "exporter/site/watch.hpp"

namespace cooling::metrics {

class VerdictSeries {
 public:
  explicit VerdictSeries(const config::Config& config);
  void append(std::string& page, std::span<const Shown> shown) const;
  void append_running_times(std::string& page, std::span<const Shown> shown, const site::State& state) const;

 private:
  struct PointLabels {
    std::string own;                  // with an alarm's severity
    std::vector<std::string> levels;  // of a measurement's thresholds
  };
  struct Device {
    std::string labels;
    std::string register_labels;
    const map::Map* map = nullptr;
    const std::vector<PointLabels>* points = nullptr;
  };
  static std::vector<PointLabels> labels_of(const map::Map& map);
  // `write` is given a writer that has begun with the labels of the device's registers.
  template <class Write>
  void append_family(std::string& page, std::span<const Shown> shown, std::string_view name, std::string_view help,
                     Write write) const;
  void append_conditions(std::string& page, std::span<const Shown> shown) const;
  void append_events(std::string& page, std::span<const Shown> shown) const;
  void append_thresholds(std::string& page, std::span<const Shown> shown) const;

  std::map<const map::Map*, std::vector<PointLabels>> points_;
  std::vector<Device> devices_;
};

}  // namespace cooling::metrics
