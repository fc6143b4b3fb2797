// Tells how much a counter has risen since it was last looked at. A counter that falls has begun again at 0.
#pragma once

#include <utility>

#include "exporter/health/memo.hpp"

namespace cooling::health {

class RisingCount {
 public:
  void remember(const Memo& memo) { memo.keep("last", last_); }

  std::uint64_t rise_to(std::uint64_t count) {
    const auto last = std::exchange(last_, count);
    return count < last ? count : count - last;
  }

 private:
  std::uint64_t last_ = 0;
};

}  // namespace cooling::health
