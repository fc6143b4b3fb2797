// Which of a unit's alarms are active: from a raise until a 0 is read, and at least long enough to be noticed.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

class ActiveAlarms {
 public:
  explicit ActiveAlarms(const map::Map& map) : map_(&map), never_read_(map.alarms) {}
  void remember(const Memo& memo);

  void observe(const Observation& seen, Ledger& ledger);
  // It is active, and no 0 has been read since.
  bool is_any_raised(const std::vector<std::size_t>& points) const;
  std::vector<ActiveAlarm> list(const config::Judging& judging) const;
  // Not of alarms that are switched off: the rules page for a raise that no scrape saw.
  std::vector<RecentRaise> raises(TimePoint now, const config::Judging& judging) const;
  // At the last observation. An alarm that does not apply at present is not unread.
  std::size_t unread() const { return unread_; }
  const std::vector<std::size_t>& never_read() const { return never_read_; }

 private:
  enum class Phase : std::uint8_t { raised, cleared, over };
  struct Raise {
    TimePoint at;
    TimePoint last_read;  // as 1
    Phase phase = Phase::raised;
  };
  std::optional<bool> reading(const Observation& seen, std::size_t point) const;
  void tell(Ledger& ledger, std::size_t index, Phase phase) const;

  const map::Map* map_;
  std::map<std::size_t, Raise> raises_;  // the latest of each point
  std::vector<std::size_t> never_read_;
  std::size_t unread_ = 0;
};

}  // namespace cooling::health
