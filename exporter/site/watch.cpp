#include "exporter/site/watch.hpp"

#include "exporter/site/suppressions.hpp"

namespace cooling::site {

void Watch::switch_to(std::shared_ptr<const Site> site) {
  auto judge = std::make_unique<health::Judge>(std::shared_ptr<const config::Config>(site, &site->config()));
  std::unordered_map<std::string, std::size_t> devices;
  for (const auto& device : site->config().devices) devices.emplace(site->unit_key(device), devices.size());
  // The old ones are destroyed after the lock is released.
  const std::lock_guard lock(mutex_);
  if (judge_) judge->take_over(*judge_);
  judge_.swap(judge);
  devices_.swap(devices);
  site_.swap(site);
}

std::shared_ptr<const Site> Watch::site() const {
  const std::lock_guard lock(mutex_);
  return site_;
}

void Watch::observe(const std::string& unit_key, std::shared_ptr<const source::DeviceSnapshot> snapshot,
                    TimePoint now) {
  const std::lock_guard lock(mutex_);
  if (const auto found = devices_.find(unit_key); found != devices_.end())
    judge_->observe(found->second, std::move(snapshot), now);
}

State Watch::judge(health::Upkeep upkeep, std::vector<health::Suppression> suppressions) {
  const std::lock_guard lock(mutex_);
  for (auto& suppression : suppressions) suppression.target = current_target(suppression, site_->config());
  auto buses = site_->snapshots();
  std::vector<bool> stalled;
  stalled.reserve(buses.size());
  for (std::size_t i = 0; i < buses.size(); ++i) stalled.push_back(site_->worker(i).is_stuck());
  auto judgement = judge_->judge({buses, stalled, std::move(upkeep), std::move(suppressions)},
                                 {std::chrono::steady_clock::now(), std::chrono::system_clock::now()});
  return {std::move(judgement), site_, std::move(buses), std::move(stalled)};
}

void Watch::remember(const health::Memo& memo) {
  const std::lock_guard lock(mutex_);
  judge_->remember(memo);
}

}  // namespace cooling::site
