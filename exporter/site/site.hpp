// A configuration at work: its buses with their workers. A reload makes a new site that shares the unchanged ones.
#pragma once

#include "drivers/bus/request.hpp"
#include "drivers/source/worker.hpp"
#include "exporter/config/config.hpp"

namespace prometheus {
class Histogram;
}

namespace cooling::site {

class Watch;

class Site {
 public:
  // Nothing of `previous` changes before `take_over`. The watch is shown each snapshot until the site stops.
  Site(config::Config config, const Site* previous, Watch& watch);

  // Starting has three steps, of which only the first can fail: make the threads; stop the previous site's other
  // workers and go on from where they were; poll.
  void prepare() const;
  void take_over() const;
  void start() const;
  void stop() const;

  const config::Config& config() const { return config_; }
  const source::Worker& worker(std::size_t bus) const { return *buses_[bus].worker; }
  // Only a Modbus bus takes requests. On any other they fail at once.
  void post(std::size_t bus, bus::Request request) const;
  void release_line(std::size_t bus) const;
  const prometheus::Histogram& latency(std::size_t bus) const { return *buses_[bus].latency; }
  // By bus.
  std::vector<source::BusSnapshot> snapshots() const;
  // Equal in two sites if the snapshots of one's unit are good for the other's.
  std::string unit_key(const config::Device& device) const;
  bool is_ready() const;
  bool is_stuck() const;

 private:
  struct Running {
    std::shared_ptr<prometheus::Histogram> latency;
    std::shared_ptr<source::Worker> worker;
    bool inherited = false;
  };
  struct Earlier {
    std::shared_ptr<prometheus::Histogram> latency;
    std::shared_ptr<source::Worker> worker;
    std::string name;
    std::string port;
    std::optional<TimePoint> ended;  // when a reload removed it
  };
  std::vector<Earlier> predecessors(const Site* previous);

  config::Config config_;
  std::vector<Running> buses_;
  std::vector<Earlier> former_;  // removed of late; a reload may bring one back while it is still owed a reply
};

}  // namespace cooling::site
