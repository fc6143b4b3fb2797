// The findings about one bus.
#pragma once

#include <span>

#include "drivers/source/snapshot.hpp"
#include "exporter/health/ledger.hpp"
#include "exporter/health/rising_count.hpp"
#include "exporter/health/trace.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

class BusJudge {
 public:
  BusJudge(const config::Bus& bus, std::size_t index);
  void remember(const Memo& memo);

  void judge(const source::BusSnapshot& snapshot, std::span<const Verdict> units, TimePoint now);
  Ledger& ledger() { return ledger_; }

 private:
  static constexpr Duration window = 5min;
  void judge_noise(const source::BusSnapshot& snapshot, std::span<const Verdict> units, TimePoint now);
  void judge_load(const source::BusSnapshot& snapshot, TimePoint now);

  Ledger ledger_;
  bool listens_;
  RisingCount foreign_requests_;
  Trace requests_{window};
  Trace errors_{window};
  Trace idle_bytes_{window};
  Trace overloaded_seconds_{window};
  std::optional<TimePoint> judged_at_;
};

}  // namespace cooling::health
