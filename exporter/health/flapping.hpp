// Keeps a computed warning from starting more than three times in a day: the third stays on until things are calm.
#pragma once

#include "exporter/health/finding.hpp"
#include "exporter/health/memo.hpp"

namespace cooling::health {

// The recent starts of one subject's warnings.
class Flapping {
 public:
  // A warning that flaps ends only when it has not been true for this long.
  static constexpr Duration calm = 6h;

  void remember(const Memo& memo) { memo.keep("starts", starts_); }

  // Gives the time before which the finding must not end, if this start is one too many to let it.
  std::optional<TimePoint> note_start(const Finding& finding, TimePoint now);

 private:
  struct Start {
    std::string id;
    TimePoint at;
    void remember(const Memo& memo);
  };
  std::vector<Start> starts_;
};

// A warning that we work out from readings, as against a unit's alarm or a fact about the exporter's own work.
bool is_computed_warning(const Finding& finding);

}  // namespace cooling::health
