// Keeps the maintenance and the shelves: stores each change before it counts, ends them when their time is up, and
// tells the writes which units to leave alone.
#pragma once

#include <mutex>

#include "exporter/health/suppression.hpp"
#include "exporter/memory/store.hpp"
#include "exporter/site/writes.hpp"

namespace cooling::site {

// What a maintenance keeps in its `unit`.
std::string unit_text(const config::Config& config, const config::Device& device);
// Its target, or the name that this configuration has given to the unit instead.
const std::string& current_target(const health::Suppression& suppression, const config::Config& config);

class Suppressions {
 public:
  static constexpr std::size_t most = 10000;
  // Is called once, from any thread.
  using Done = memory::Store::Done;

  explicit Suppressions(Writes& writes) : writes_(writes) {}

  // Comes before anything else, and before the writes get each later site.
  void follow(std::shared_ptr<const Site> site);
  // Takes what an earlier run has left, and ends what has run out. Call it each second.
  void keep_up(memory::Store& store, const std::vector<memory::Suppression>& saved);

  // Replaces the one of the same target. After a failure nothing has changed.
  void begin(memory::Store& store, health::Suppression suppression, Done done);
  // It ends even after a failure, so that a bad disk keeps no spare from starting. The store then tries again later.
  void end(memory::Store& store, const health::Suppression& suppression, const std::string& who, Done done);

  std::vector<health::Suppression> all() const;

 private:
  memory::Batch removal_of(const health::Suppression& suppression) const;
  bool has_target_of(const health::Suppression& kept, const health::Suppression& other) const;
  void remove(const health::Suppression& suppression);
  void tell_writes();

  Writes& writes_;
  mutable std::mutex mutex_;  // never held while the disk is waited for
  std::shared_ptr<const Site> site_;
  std::vector<health::Suppression> all_;
  std::size_t being_stored_ = 0;
  control::InMaintenance told_;
};

}  // namespace cooling::site
