// The series of the devices' points. Their labels are spelt once, when the configuration is loaded.
#pragma once

#include "drivers/map/family.hpp"
#include "drivers/source/snapshot.hpp"
#include "exporter/config/config.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::metrics {

// A device to show, with what its bus last knew of it and what the exporter makes of that.
struct Shown {
  std::size_t device = 0;
  const source::DeviceSnapshot* snapshot = nullptr;
  const health::Verdict* verdict = nullptr;
};

class RegisterSeries {
 public:
  explicit RegisterSeries(const config::Config& config);
  void append(std::string& page, std::span<const Shown> shown) const;

 private:
  struct Line {
    std::size_t index = 0;
    const map::Point* point = nullptr;
    const map::State* state = nullptr;  // of a state point; null for `unknown`
    std::string labels;
  };
  using Lines = std::map<const map::Family*, std::vector<Line>>;
  struct Device {
    std::string labels;
    const Lines* lines = nullptr;
  };
  static Lines lines_of(const map::Map& map);

  std::map<std::string_view, const map::Family*> families_;
  std::map<const map::Map*, Lines> lines_;
  std::vector<Device> devices_;
};

}  // namespace cooling::metrics
