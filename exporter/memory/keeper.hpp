// Keeps the database in service: opens it, opens it again after a failure, replaces a damaged one, and lets old rows
// expire. All of it waits for the disk, so only the store's thread calls it.
#pragma once

#include "exporter/memory/store.hpp"
#include "exporter/memory/tables.hpp"

namespace cooling::memory {

class Keeper {
 public:
  struct Outcome {
    bool stored = false;
    std::string failure;         // also of a disk that still took this batch, but has no room to spare
    std::optional<Saved> saved;  // when the file was first read
    bool is_other_file = false;  // it was opened again, or late
    bool has_more_to_do = false;
  };

  explicit Keeper(StoreOptions options);

  // An empty batch only looks at the disk. `lost` counts all events that never got here.
  Outcome save(const Batch& batch, std::uint64_t lost);
  // These two throw with the cause.
  void commit(const Batch& batch);
  void read(const std::function<void(Connection&)>& query, const Samples& unsaved);
  void close() { database_.reset(); }

 private:
  void open(Outcome& outcome);
  void write(const Batch& batch);
  void tell_of_loss(map::Text title);
  void tend(Outcome& outcome);
  std::string handle(const std::exception& error);
  std::int64_t uptime() const;

  StoreOptions options_;
  Retention retention_;
  std::optional<Database> database_;
  bool must_reopen_ = false;
  bool was_opened_ = false;
  bool was_tried_ = false;
  std::string refusal_;  // why the file is not ours
  std::string failure_;  // as last logged
  std::string damage_;   // why the file is still to be set aside
  Batch own_;            // what a new file is to be told
  std::uint64_t told_lost_ = 0;
  std::map<std::pair<Suppression::Kind, std::string>, Suppression> suppressions_;
  std::int64_t uptime_at_opening_ = 0;
  TimePoint opened_at_;
  TimePoint next_expiry_;
};

}  // namespace cooling::memory
