// The one thread that touches the database. No caller waits for the disk: records wait in a bounded queue, and
// queries are answered from that thread.
#pragma once

#include <functional>
#include <thread>

#include "exporter/memory/database.hpp"
#include "exporter/memory/records.hpp"

namespace cooling::memory {

struct StoreOptions {
  std::filesystem::path folder;  // empty: memory only
  std::chrono::seconds retention = std::chrono::days(400);
  Duration check_interval = std::chrono::seconds(2);  // between looks at the disk, and tries after a failure
  Duration patience = std::chrono::seconds(15);       // a disk that takes longer is failing
  std::function<DiskSpace(const std::filesystem::path&)> space = disk_space;
};

struct StoreStatus {
  bool on_disk = false;
  std::string failure;  // empty while all is well
  std::size_t waiting_events = 0;
  std::uint64_t lost_events = 0;
  // Rises when the database may lack what it was given earlier, as a new file does.
  std::uint64_t generation = 0;

  bool is_up() const { return on_disk && failure.empty(); }
};

class Store {
 public:
  static constexpr std::size_t most_waiting_events = 5000;
  static constexpr std::size_t most_waiting_rows = 100000;  // of trends, and of settings
  static constexpr std::size_t most_waiting_requests = 256;

  explicit Store(StoreOptions options);
  // Saves what waits. A disk that hangs is given up after a few seconds.
  ~Store();
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  // What the last run left, once. Nothing while the file has not been read within that time.
  std::optional<Saved> take_saved(Duration longest_wait);

  // Logs the events, and stores all as soon as the disk allows.
  void record(Batch batch);

  // Is called once, on the store's thread or at once on the caller's, with no lock of the store held.
  using Done = std::function<void(std::optional<std::string> failure)>;
  // Either the batch is on the disk before `done`, or it is dropped and `done` is told why.
  void commit(Batch batch, const Done& done);

  // Runs `query` after all that was recorded before, or else calls `failed`. It also sees `unsaved`.
  void ask(std::function<void(Connection&)> query, std::function<void(const std::string&)> failed,
           Samples unsaved = {});

  StoreStatus status() const;

 private:
  class Worker;
  std::shared_ptr<Worker> worker_;  // shared with the thread, which a hanging disk makes outlive the store
  std::thread thread_;
};

}  // namespace cooling::memory
