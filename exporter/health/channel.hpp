// Follows one `running` status, which stands for a whole unit or for one channel of it.
#pragma once

#include "exporter/health/active_alarms.hpp"

namespace cooling::health {

class Channel {
 public:
  // How long supply air or water may take to cool after a start.
  static constexpr Duration settling_time = 5min;

  Channel(const map::Map& map, const map::Channel& channel) : map_(&map), channel_(&channel) {}
  void remember(const Memo& memo);

  void observe(const Observation& seen, const ActiveAlarms& alarms, Ledger& ledger);

  const map::Channel& in_map() const { return *channel_; }
  // It reads so, and no fault has stopped it. Nothing while that is not known.
  std::optional<bool> runs() const { return runs_; }
  // The unit answers, but is not going to say whether this runs.
  bool is_mute() const { return is_mute_; }
  bool is_settling(TimePoint now) const { return started_at_ && now - *started_at_ < settling_time; }
  // It has started three times in about half an hour. Its starts then get no time to settle, and its stops are no
  // excuse.
  bool keeps_restarting(TimePoint now) const;
  bool should_be_cool(TimePoint now) const;
  bool stopped_after_silence() const { return found_stopped_at_.has_value(); }

 private:
  void follow(bool runs, TimePoint now);

  const map::Map* map_;
  const map::Channel* channel_;
  std::optional<bool> runs_;
  std::optional<bool> ran_;   // when it was last known
  bool has_history_ = false;  // we saw it run, so we know whether a silence stopped it
  bool silent_since_ = false;
  bool is_mute_ = false;
  std::optional<TimePoint> unknown_since_;  // while the unit answers
  std::optional<TimePoint> started_at_;     // of a start that is given time to settle
  std::vector<TimePoint> starts_;           // the last three
  TimePoint ran_at_;
  std::optional<TimePoint> found_stopped_at_;
};

// "Channel 2 ran before a silence, stopped since"
map::Text stop_title(const map::Point& running);

}  // namespace cooling::health
