// Tells when each finding starts to fire and when it ends. One that is suppressed after it fired is still true, and
// has not ended.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "exporter/memory/records.hpp"
#include "exporter/memory/sight.hpp"

namespace cooling::memory {

class FindingLog {
 public:
  void observe(const config::Config& config, const Sight& sight, std::time_t now, std::int64_t milliseconds,
               std::vector<Event>& events);
  // Moves over how often and how long each has fired since the last call.
  void take(Samples& samples);
  void peek(Samples& samples) const;

  nlohmann::json save() const;
  void restore(const nlohmann::json& saved);

 private:
  struct Open {
    Event start;
    std::shared_ptr<const Series> series;  // null until this run has seen it
    bool seen = false;
    // Milliseconds in which it may only be lingering, having ended while the exporter was away.
    std::int64_t doubtful_for = 0;
  };
  std::map<std::string, Open> open_;  // by the finding's id
  std::map<std::shared_ptr<const Series>, Tally> tallies_;
};

}  // namespace cooling::memory
