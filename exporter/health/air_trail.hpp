// The last hour of one air temperature, at most a reading a minute, with lone wild readings taken out.
#pragma once

#include <optional>
#include <vector>

#include "exporter/health/memo.hpp"

namespace cooling::health {

// Readings further apart than this say nothing of the time between them.
constexpr Duration longest_gap = std::chrono::minutes(20);
// A logger's stamps may be off by this much.
constexpr Duration lateness = std::chrono::seconds(10);

class AirTrail {
 public:
  struct Reading {
    TimePoint at;
    double celsius = 0;
    void remember(const Memo& memo);
  };
  void remember(const Memo& memo);

  // A reading joins the trail only once the next has shown that it was not wild.
  void add(Reading reading);

  const std::optional<Reading>& latest() const { return latest_; }
  // The one before the latest, made tame.
  const std::optional<Reading>& previous() const { return previous_; }
  // Nothing if the trail has no reading from then on.
  std::optional<Reading> lowest_since(TimePoint from) const;
  std::optional<double> highest_between(TimePoint from, TimePoint to) const;
  // How far the air has come down from its highest since then.
  double fall_since(TimePoint from) const;
  // In the hour up to `end`, by the straight line that fits best, which a compressor's cycles hardly move. Nothing
  // unless the trail covers most of that hour.
  std::optional<double> rise_in_hour_to(TimePoint end) const;
  bool has_gap_since(TimePoint from) const;
  bool reaches_back_to(TimePoint time) const { return !trail_.empty() && trail_.front().at <= time; }

 private:
  std::vector<Reading> trail_;
  std::optional<Reading> previous_;
  std::optional<Reading> latest_;
};

}  // namespace cooling::health
