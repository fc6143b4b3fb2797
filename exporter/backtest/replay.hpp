// Shows a history to the daemon's own judge, row by row, and notes each time that a finding fires.
#pragma once

#include "exporter/backtest/history.hpp"
#include "exporter/health/judge.hpp"

namespace cooling::backtest {

struct Episode {
  health::Kind kind = health::Kind::alarm;
  map::Severity severity = map::Severity::warning;
  health::About about;
  map::Text title;  // as it began
  std::time_t start = 0;
  std::optional<std::time_t> end;  // nothing while it still fires
};

struct Outcome {
  std::vector<Episode> episodes;  // in the order of their starts
  std::size_t rows = 0;
  std::time_t first = 0;
  std::time_t last = 0;
  std::size_t gaps = 0;
  std::time_t unwatched_seconds = 0;
};

class Replay {
 public:
  // The judge's steady clock reads `origin` at the first row.
  Replay(config::Config config, std::vector<Column> columns, TimePoint origin = TimePoint(std::chrono::hours(24)));

  // Rows come in the order of their times. Those of one time count as one, as when each device has a row of its own.
  void show(const Row& row);
  // Judges the last row.
  const Outcome& finish();
  // Makes the judge afresh from what it remembers, as a reload does. It must change no outcome.
  void restart_judge();
  health::Judge& judge() { return judge_; }

 private:
  void pass_gap(std::time_t until);
  void judge_at(std::time_t time);

  std::vector<Column> columns_;
  TimePoint origin_;
  std::shared_ptr<const config::Config> config_;
  health::Judge judge_;
  std::vector<std::shared_ptr<source::DeviceSnapshot>> snapshots_;  // by device; changed in place between judgements
  std::vector<source::BusSnapshot> buses_;     // never tried, since a history knows nothing of them
  std::map<std::string, std::size_t> firing_;  // episodes, by their finding's id
  Outcome outcome_;
};

}  // namespace cooling::backtest
