// The one judge of a site: snapshots and a time in, findings out. It reads no clock and does no I/O, so that a test
// or a recording can stand in for the room.
#pragma once

#include "exporter/health/bus_judge.hpp"
#include "exporter/health/suppression.hpp"
#include "exporter/health/unit_judge.hpp"
#include "exporter/health/upkeep.hpp"

namespace cooling::health {

// Delays are measured on the steady clock. The other only dates the findings.
struct Moment {
  TimePoint steady;
  WallTime wall;
};

// What is known beside the units' snapshots.
struct Inputs {
  std::span<const source::BusSnapshot> buses;  // in the order of the configuration; their `devices` are not looked at
  std::vector<bool> stalled;                   // by bus, or empty: its worker hangs
  Upkeep upkeep;
  std::vector<Suppression> suppressions;  // those that have run out are ignored
};

// The whole site at one moment.
struct Judgement {
  std::vector<Verdict> devices;  // in the order of the configuration
  std::vector<GroupVerdict> groups;
  std::vector<Finding> findings;  // smoke, fire and water first, then the gravest
  std::vector<Undecided> undecided;
  std::vector<Suppression> suppressions;  // in force

  // Null unless the device is in maintenance.
  const Suppression* maintenance_of(const config::Device& device) const {
    return find_suppression(suppressions, Suppression::Type::maintenance, device.name);
  }
};

class Judge {
 public:
  explicit Judge(std::shared_ptr<const config::Config> config);
  // After a reload: goes on with the buses and groups of the same names, and with the units that are the same.
  void take_over(Judge& earlier);
  void remember(const Memo& memo);

  void observe(std::size_t device, std::shared_ptr<const source::DeviceSnapshot> snapshot, TimePoint now);
  // For a caller that judges right after: only `judge` will look at it.
  void show(std::size_t device, std::shared_ptr<const source::DeviceSnapshot> snapshot);
  // Judges the last snapshots again, so that whatever begins or ends with time does so though no poll comes.
  Judgement judge(const Inputs& inputs, Moment moment);

 private:
  void judge_units(const Inputs& inputs, Judgement& judgement);
  void judge_rooms(const Judgement& judgement);
  void collect(Ledger& ledger, Moment moment, bool clock_stepped, Judgement& judgement) const;
  void name_spares(Finding& finding, const Judgement& judgement) const;

  std::shared_ptr<const config::Config> config_;
  std::vector<UnitJudge> units_;
  std::vector<std::shared_ptr<const source::DeviceSnapshot>> snapshots_;  // null before a unit's first
  std::vector<BusJudge> buses_;
  std::vector<Ledger> groups_;
  UpkeepJudge upkeep_;
  std::vector<std::vector<std::size_t>> rooms_;  // the units that share a `room` label with another
  std::vector<std::vector<std::size_t>> teams_;  // the units that can take turns at cooling the same air
  TimePoint now_;
  std::optional<Duration> wall_offset_;
};

}  // namespace cooling::health
