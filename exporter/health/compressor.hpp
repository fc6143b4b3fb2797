// Counts a compressor's starts at each poll, since one that short-cycles can stop and start between two scrapes.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

class Compressor {
 public:
  Compressor(const map::Map& map, std::size_t point) : name_(map.points[point].name), starts_{point, 0} {}
  void remember(const Memo& memo);

  void observe(const Observation& seen, Ledger& ledger);
  std::string_view name() const { return name_; }
  CompressorStarts starts() const { return starts_; }

 private:
  std::string_view name_;
  CompressorStarts starts_;
  std::vector<TimePoint> recent_starts_;
  bool rested_ = false;  // when it was last known
};

}  // namespace cooling::health
