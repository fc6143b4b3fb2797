// The findings about the exporter's own work: its reloads, its writes, its audit log and its memory.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/rising_count.hpp"

namespace cooling::health {

struct Upkeep {
  struct UnconfirmedWrites {
    std::uint64_t unknown = 0;
    std::uint64_t mismatch = 0;
  };
  // Within the last hour, and not by us.
  struct ChangedSetting {
    std::string device;
    std::string point;
    map::Text title;
  };
  bool reload_failed = false;
  bool audit_log_up = true;
  std::uint64_t audit_log_failures = 0;
  std::map<std::string, UnconfirmedWrites, std::less<>> writes;  // by device, since the start
  std::string storage_failure;                                   // empty while all is well
  std::vector<ChangedSetting> changed_settings;
};

class UpkeepJudge {
 public:
  explicit UpkeepJudge(const config::Config& config)
      : ledger_({}, 0, config.judging), has_audit_log_(config.writes.has_value()) {}
  void remember(const Memo& memo);

  void judge(const Upkeep& upkeep, TimePoint now);
  void judge_writes(const config::Device& device, const Upkeep& upkeep, Ledger& its_ledger);
  Ledger& ledger() { return ledger_; }

 private:
  Ledger ledger_;
  bool has_audit_log_;
  RisingCount audit_log_failures_;
  std::optional<TimePoint> audit_line_lost_at_;
  std::map<std::string, RisingCount> writes_;  // by result and device
};

void detect_changed_settings(const config::Device& device, const Upkeep& upkeep, Ledger& its_ledger);

}  // namespace cooling::health
