#include "exporter/site/site.hpp"

#include <prometheus/histogram.h>

#include "exporter/site/watch.hpp"

namespace cooling::site {
namespace {

// Five of the longest timeouts, each with the longest guard.
constexpr Duration longest_late_reply = std::chrono::seconds(450);

bus::Observer observer_of(std::shared_ptr<prometheus::Histogram> latency, Watch& watch,
                          std::vector<std::string> unit_keys) {
  return {
      .answered = [latency = std::move(latency)](Duration taken) { latency->Observe(seconds(taken)); },
      .device = [&watch, keys = std::move(unit_keys)](std::size_t position, const auto& snapshot,
                                                      TimePoint now) { watch.observe(keys[position], snapshot, now); }};
}

}  // namespace

Site::Site(config::Config config, const Site* previous, Watch& watch) : config_(std::move(config)) {
  std::vector<std::vector<std::string>> unit_keys(config_.buses.size());
  for (const auto& device : config_.devices) unit_keys[device.bus].push_back(unit_key(device));
  const auto earlier = predecessors(previous);
  buses_.reserve(config_.buses.size());
  for (const auto& bus : config_.buses) {
    const auto& [latency, worker, ended] = earlier[buses_.size()];
    if (worker && !ended && worker->settings() == bus.settings) {
      buses_.push_back({latency, worker, true});
      continue;
    }
    auto own_latency = latency ? latency
                               : std::make_shared<prometheus::Histogram>(prometheus::Histogram::BucketBoundaries{
                                     0.015625, 0.03125, 0.0625, 0.125, 0.25, 0.5, 1, 2, 4});
    auto own_worker = std::make_shared<bus::Worker>(
        bus.settings, observer_of(own_latency, watch, std::move(unit_keys[buses_.size()])), worker);
    buses_.push_back({std::move(own_latency), std::move(own_worker), false});
  }
}

// A bus succeeds the one that had its port. Failing that it succeeds its namesake, whose port may be the same line
// under another spelling. The buses that nobody succeeds go into `former_`.
std::vector<Site::Earlier> Site::predecessors(const Site* previous) {
  std::vector<Earlier> found(config_.buses.size());
  if (previous == nullptr) return found;
  const auto now = std::chrono::steady_clock::now();
  for (const auto& running : previous->buses_) former_.push_back({running.latency, running.worker});
  std::ranges::copy_if(previous->former_, std::back_inserter(former_),
                       [&](const Earlier& bus) { return now - *bus.ended < longest_late_reply; });
  for (const bool by_port : {true, false}) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      const auto& own = config_.buses[i].settings;
      const auto match = std::ranges::find_if(former_, [&](const Earlier& bus) {
        return by_port ? bus.worker->settings().port == own.port : bus.worker->settings().name == own.name;
      });
      if (found[i].worker || match == former_.end()) continue;
      found[i] = *match;
      former_.erase(match);
    }
  }
  for (auto& bus : former_) bus.ended = bus.ended.value_or(now);
  return found;
}

std::string Site::unit_key(const config::Device& device) const {
  return config_.identity(device) + std::to_string(device.map->digest);
}

void Site::prepare() const {
  for (const auto& running : buses_) {
    if (!running.inherited) running.worker->prepare();
  }
}

void Site::take_over() const {
  for (const auto& bus : former_) bus.worker->stop();
  for (const auto& running : buses_) running.worker->take_over();
}

void Site::start() const {
  for (const auto& running : buses_) {
    if (!running.inherited) running.worker->start();
  }
}

void Site::stop() const {
  for (const auto& running : buses_) running.worker->stop();
}

std::vector<bus::BusSnapshot> Site::snapshots() const {
  std::vector<bus::BusSnapshot> all;
  all.reserve(buses_.size());
  for (const auto& running : buses_) all.push_back(running.worker->snapshot());
  return all;
}

bool Site::is_ready() const {
  return std::ranges::all_of(snapshots(), [](const bus::BusSnapshot& bus) {
    return std::ranges::all_of(bus.devices, [](const auto& device) { return device->tried; });
  });
}

bool Site::is_stuck() const {
  return std::ranges::any_of(buses_, [](const Running& running) { return running.worker->is_stuck(); });
}

}  // namespace cooling::site
