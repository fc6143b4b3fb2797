// Tells a point that has been read again from one that is only shown again, in a later snapshot or at a later time.
#pragma once

#include <utility>

#include "exporter/health/memo.hpp"
#include "exporter/health/observation.hpp"

namespace cooling::health {

class NewReading {
 public:
  void remember(const Memo& memo) { memo.keep("times_read", times_read_); }

  // True once for each reading.
  bool take(const Observation& seen, std::size_t point) {
    const auto& counts = seen.snapshot.times_read;
    // Of a source that does not count by point, each request may have brought a reading.
    const auto count = point < counts.size() ? counts[point] : static_cast<std::uint8_t>(seen.snapshot.requests);
    return std::exchange(times_read_, count) != count;
  }

 private:
  std::optional<std::uint8_t> times_read_;
};

}  // namespace cooling::health
