// A configuration at work: its buses with their workers. A reload makes a new site that shares the unchanged ones.
#pragma once

#include "drivers/bus/worker.hpp"
#include "exporter/config/config.hpp"

namespace prometheus {
class Histogram;
}

namespace cooling::config {

class Site {
 public:
  // Workers that it does not take over from `previous` wait for `start`.
  Site(Config config, const Site* previous);

  // Stops the previous site's other workers first, since they may hold the same ports.
  void start(const Site* previous) const;
  void stop() const;

  const Config& config() const { return config_; }
  bus::Worker& worker(std::size_t bus) const { return *buses_[bus].worker; }
  const prometheus::Histogram& latency(std::size_t bus) const { return *buses_[bus].latency; }
  // By bus.
  std::vector<bus::BusSnapshot> snapshots() const;
  bool is_ready() const;
  bool is_stuck() const;

 private:
  struct Running {
    std::shared_ptr<prometheus::Histogram> latency;
    std::shared_ptr<bus::Worker> worker;
    bool inherited = false;
  };
  Config config_;
  std::vector<Running> buses_;
};

}  // namespace cooling::config
