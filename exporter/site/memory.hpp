// The memory at work: shows the recorder the site each second, hands its records to the store, and gives the judge back
// what it knew before a restart. Only its constructor and its destructor wait for the disk, and not for long.
#pragma once

#include "exporter/control/result.hpp"
#include "exporter/control/write.hpp"
#include "exporter/memory/recorder.hpp"
#include "exporter/site/watch.hpp"

namespace cooling::site {

class Memory {
 public:
  Memory(const memory::StoreOptions& options, Watch& watch);

  // `judge` is called within, so that states arrive in the order in which they were judged.
  void observe(const std::function<State()>& judge);
  // `outcome` is null just before the write is sent.
  void note_write(const control::Write& write, const control::Outcome* outcome);
  void stop();

  // What the judge and the metrics need of it.
  void add_to(health::Upkeep& upkeep) const;
  void add_to(State& state) const;

  memory::Store& store() { return store_; }
  // The trends of the last minutes, which the store has not been given yet.
  memory::Samples unsaved() const;
  // Those of the last run, once: from the start, or later if the disk was failing then.
  std::vector<memory::Suppression> take_suppressions();

 private:
  void resume_judge(const memory::States& states);
  bool follow_starts(const State& state);
  void save();
  void publish();

  Watch& watch_;
  memory::Store store_;
  const bool on_disk_;

  mutable std::mutex mutex_;
  std::shared_ptr<const Site> site_;
  std::optional<memory::Recorder> recorder_;
  std::vector<memory::Suppression> suppressions_;
  std::uint64_t generation_ = 0;
  std::vector<std::vector<health::CompressorStarts>> starts_;  // by device, as last seen
  std::map<std::pair<std::string, std::string>, std::uint32_t> unsaved_starts_;
  bool is_running_ = false;

  mutable std::mutex published_mutex_;  // so that a scrape does not wait for a save to be put together
  std::shared_ptr<const Site> published_site_;
  std::shared_ptr<const RunningTimes> running_times_;
  std::vector<health::Upkeep::ChangedSetting> changed_settings_;
};

}  // namespace cooling::site
