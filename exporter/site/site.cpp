#include "exporter/site/site.hpp"

#include <prometheus/histogram.h>

#include "drivers/agent/worker.hpp"
#include "drivers/bus/worker.hpp"
#include "exporter/site/watch.hpp"

namespace cooling::site {
namespace {

// Five of the longest timeouts, each with the longest guard.
constexpr Duration longest_late_reply = std::chrono::seconds(450);

struct Likeness {
  bool port = false;
  bool name = false;
};

source::Observer observer_of(std::shared_ptr<prometheus::Histogram> latency, Watch& watch,
                             std::vector<std::string> unit_keys) {
  return {
      .answered = [latency = std::move(latency)](Duration taken) { latency->Observe(seconds(taken)); },
      .device = [&watch, keys = std::move(unit_keys)](std::size_t position, const auto& snapshot,
                                                      TimePoint now) { watch.observe(keys[position], snapshot, now); }};
}

template <class Worker, class Settings>
bool runs_with(const source::Worker* worker, const Settings& settings) {
  const auto* own = dynamic_cast<const Worker*>(worker);
  return own != nullptr && own->settings() == settings;
}

bool serves(const source::Worker* worker, const config::Bus& bus) {
  return bus.agent ? runs_with<agent::Worker>(worker, *bus.agent) : runs_with<bus::Worker>(worker, bus.settings);
}

std::shared_ptr<source::Worker> make_worker(const config::Bus& bus, source::Observer observer,
                                            const std::shared_ptr<source::Worker>& earlier) {
  if (bus.agent)
    return std::make_shared<agent::Worker>(*bus.agent, std::move(observer),
                                           std::dynamic_pointer_cast<agent::Worker>(earlier));
  return std::make_shared<bus::Worker>(bus.settings, std::move(observer),
                                       std::dynamic_pointer_cast<bus::Worker>(earlier));
}

}  // namespace

Site::Site(config::Config config, const Site* previous, Watch& watch) : config_(std::move(config)) {
  std::vector<std::vector<std::string>> unit_keys(config_.buses.size());
  for (const auto& device : config_.devices) unit_keys[device.bus].push_back(unit_key(device));
  const auto earlier = predecessors(previous);
  buses_.reserve(config_.buses.size());
  for (const auto& bus : config_.buses) {
    const auto& [latency, worker, name, port, ended] = earlier[buses_.size()];
    if (!ended && serves(worker.get(), bus)) {
      buses_.push_back({latency, worker, true});
      continue;
    }
    auto own_latency = latency ? latency
                               : std::make_shared<prometheus::Histogram>(prometheus::Histogram::BucketBoundaries{
                                     0.015625, 0.03125, 0.0625, 0.125, 0.25, 0.5, 1, 2, 4});
    auto own_worker = make_worker(bus, observer_of(own_latency, watch, std::move(unit_keys[buses_.size()])), worker);
    buses_.push_back({std::move(own_latency), std::move(own_worker), false});
  }
}

// A bus succeeds the one that had its port. Failing that it succeeds its namesake, whose port may be the same line
// under another spelling. The buses that nobody succeeds go into `former_`.
std::vector<Site::Earlier> Site::predecessors(const Site* previous) {
  std::vector<Earlier> found(config_.buses.size());
  if (previous == nullptr) return found;
  const auto now = std::chrono::steady_clock::now();
  for (std::size_t i = 0; i < previous->buses_.size(); ++i) {
    const auto& bus = previous->config_.buses[i];
    former_.push_back({previous->buses_[i].latency, previous->buses_[i].worker, bus.settings.name, bus.port_text()});
  }
  std::ranges::copy_if(previous->former_, std::back_inserter(former_),
                       [&](const Earlier& bus) { return now - *bus.ended < longest_late_reply; });
  // Both come first, since several buses may have one SNMP port.
  for (const auto& by : {Likeness{true, true}, Likeness{true, false}, Likeness{false, true}}) {
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (found[i].worker) continue;
      const auto& own = config_.buses[i];
      const auto port = own.port_text();
      const auto match = std::ranges::find_if(former_, [&](const Earlier& bus) {
        return (!by.port || bus.port == port) && (!by.name || bus.name == own.settings.name) &&
               snmp::names_agent(bus.port) == own.agent.has_value();
      });
      if (match == former_.end()) continue;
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

std::vector<source::BusSnapshot> Site::snapshots() const {
  std::vector<source::BusSnapshot> all;
  all.reserve(buses_.size());
  for (const auto& running : buses_) all.push_back(running.worker->snapshot());
  return all;
}

void Site::post(std::size_t bus, bus::Request request) const {
  if (auto* worker = dynamic_cast<bus::Worker*>(buses_[bus].worker.get())) return worker->post(std::move(request));
  request.report({.cause = "its bus is only polled, and takes no requests"});
}

void Site::release_line(std::size_t bus) const {
  if (auto* worker = dynamic_cast<bus::Worker*>(buses_[bus].worker.get())) worker->release_line();
}

bool Site::is_ready() const {
  return std::ranges::all_of(snapshots(), [](const source::BusSnapshot& bus) {
    return std::ranges::all_of(bus.devices, [](const auto& device) { return device->tried; });
  });
}

bool Site::is_stuck() const {
  return std::ranges::any_of(buses_, [](const Running& running) { return running.worker->is_stuck(); });
}

}  // namespace cooling::site
