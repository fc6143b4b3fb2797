// The series about devices and buses themselves, all there from the start.
#pragma once

#include "exporter/control/result.hpp"
#include "exporter/metrics/register_series.hpp"

namespace cooling::metrics {

class PollingSeries {
 public:
  explicit PollingSeries(const config::Config& config);

  void append_devices(std::string& page, std::span<const Shown> shown, const control::WriteCounts& writes) const;
  void append_buses(std::string& page, std::span<const source::BusSnapshot> buses,
                    const std::vector<bool>& silent) const;
  void append_bus_state(std::string& page, std::size_t bus, const source::BusSnapshot& state, bool silent) const;

 private:
  void append_overheard_writes(std::string& page, std::span<const Shown> shown) const;

  const config::Config& config_;
  std::vector<std::string> device_labels_;
  std::vector<std::string> info_labels_;
  std::vector<std::string> bus_labels_;
};

}  // namespace cooling::metrics
