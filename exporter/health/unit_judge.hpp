// Judges one unit from its snapshots, in their order. Being shown the same snapshot again only lets time pass.
#pragma once

#include "exporter/health/channel.hpp"
#include "exporter/health/compressor.hpp"
#include "exporter/health/fast_warming.hpp"
#include "exporter/health/not_cooling.hpp"
#include "exporter/health/rising_count.hpp"
#include "exporter/health/stillness.hpp"
#include "exporter/health/threshold_judge.hpp"
#include "exporter/health/turns.hpp"
#include "exporter/health/warming.hpp"

namespace cooling::health {

enum class BusState : std::uint8_t { up, down, stalled };

class UnitJudge {
 public:
  UnitJudge(const config::Device& device, const std::string& bus, std::size_t index);
  // Points are matched by name, since the map may have been edited meanwhile.
  void remember(const Memo& memo);

  void observe(const Observation& seen);
  // Observes first. The snapshot of a stalled bus is not believed, since nothing refreshes it.
  Verdict judge(const Observation& seen, BusState bus);

  Ledger& ledger() { return ledger_; }
  // These two are judged with the rest of the room.
  Warming& warming() { return warming_; }
  Turns& turns() { return turns_; }
  // Alarms are too many for the ledger to follow one by one while they are clear.
  void list_undecided_alarms(std::vector<Undecided>& list) const;

 private:
  void count_requests(const Observation& seen);
  void detect_blindness(const Observation& seen);
  void detect_trends(const Observation& seen);
  Standing standing(const config::Threshold& threshold, TimePoint now) const;
  std::optional<std::size_t> unknown_temperature(const Observation& seen) const;
  bool is_stopped() const;
  void judge_running(Verdict& verdict) const;
  Condition condition(const Verdict& verdict, BusState bus) const;

  std::shared_ptr<const map::Map> map_;
  std::size_t index_;
  Ledger ledger_;
  ActiveAlarms alarms_;
  std::vector<Channel> channels_;
  std::vector<ThresholdJudge> thresholds_;
  std::vector<Compressor> compressors_;
  Warming warming_;
  std::vector<FastWarming> fast_warmings_;  // by the probes of `warming_`
  Turns turns_;
  NotCooling not_cooling_;
  Stillness stillness_;
  std::optional<TimePoint> heated_at_;
  std::optional<TimePoint> silent_at_;
  std::optional<TimePoint> answered_at_;
  RisingCount seen_requests_;
  RisingCount seen_answers_;
  RisingCount seen_errors_;
  std::uint64_t requests_ = 0;
  std::uint64_t line_errors_ = 0;
  bool missed_last_ = false;
};

}  // namespace cooling::health
