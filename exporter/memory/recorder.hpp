// Turns what the watch sees into records. It is pure: it reads no clock, has no thread and touches no disk.
#pragma once

#include "exporter/memory/finding_log.hpp"
#include "exporter/memory/sampler.hpp"
#include "exporter/memory/settings_watch.hpp"

namespace cooling::memory {

// A request to write, for which a token answers.
struct WriteNote {
  std::string device;
  std::string point;
  std::string who;
  double value = 0;
  std::optional<double> before;
  std::optional<double> read_back;
  std::string result;  // empty just before it is sent
  std::string message;
  bool is_void = false;  // it may have been announced, and has had no effect
  bool may_take_effect = false;
};

class Recorder {
 public:
  // Between two looks, anything longer is time in which nothing was watched.
  static constexpr Duration longest_step = std::chrono::seconds(30);

  Recorder(std::shared_ptr<const config::Config> config, const Saved& saved, Now now);

  void observe(const Sight& sight, Now now);
  void reload(std::shared_ptr<const config::Config> config, Now now);
  void write(const WriteNote& write, Now now);
  void stop(Now now);
  void repeat_settings(Now now) { settings_.repeat(now.wall, batch_); }

  // Something has happened, or a span of the trends has ended.
  bool is_due() const { return is_urgent_ || !batch_.empty(); }
  // All that is new, with the state that a restart would go on from.
  Batch take();
  Samples unsaved() const;

  std::vector<ForeignChange> foreign_changes() const { return settings_.foreign_changes(); }
  std::vector<std::vector<RunningTime>> running_times() const { return sampler_.running_times(); }

 private:
  void resume(const Saved& saved, Now now);
  void tell_of_gap(std::time_t from, std::time_t to);
  std::int64_t step_to(Now now);
  void close_samples();

  std::shared_ptr<const config::Config> config_;
  FindingLog findings_;
  Sampler sampler_;
  SettingsWatch settings_;
  Batch batch_;
  Now last_;
  bool is_urgent_ = false;
  bool is_stopped_ = false;
};

}  // namespace cooling::memory
