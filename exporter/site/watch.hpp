// The judge at work. The buses show it each snapshot; the timer, scrapes and pages ask it for the state of the site.
#pragma once

#include <mutex>
#include <unordered_map>

#include "exporter/health/judge.hpp"
#include "exporter/memory/sampler.hpp"
#include "exporter/memory/store.hpp"
#include "exporter/site/site.hpp"

namespace cooling::site {

using RunningTimes = std::vector<std::vector<memory::RunningTime>>;  // by device

// One site, whole, at one moment. Everything is in the order of its configuration.
struct State : health::Judgement {
  std::shared_ptr<const Site> site;
  std::vector<source::BusSnapshot> buses;
  std::vector<bool> stalled;  // by bus
  memory::StoreStatus storage;
  std::shared_ptr<const RunningTimes> running_times;  // null for a moment after a reload

  const config::Config& config() const { return site->config(); }
  const source::DeviceSnapshot& snapshot(const config::Device& device) const {
    return *buses[device.bus].devices[device.position];
  }
};

class Watch {
 public:
  // From its return on, every state is of this site. The judge goes on from what it knew of the last.
  void switch_to(std::shared_ptr<const Site> site);
  std::shared_ptr<const Site> site() const;

  // A snapshot of a unit that a reload has changed or removed is ignored.
  void observe(const std::string& unit_key, std::shared_ptr<const source::DeviceSnapshot> snapshot, TimePoint now);
  State judge(health::Upkeep upkeep, std::vector<health::Suppression> suppressions);
  void remember(const health::Memo& memo);

 private:
  // Is held for arithmetic only, so a scrape never waits for a bus.
  mutable std::mutex mutex_;
  std::shared_ptr<const Site> site_;
  std::unique_ptr<health::Judge> judge_;
  std::unordered_map<std::string, std::size_t> devices_;  // by `Site::unit_key`
};

}  // namespace cooling::site
