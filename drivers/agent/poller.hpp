// Polls the units behind one agent, each at its interval, and publishes what is known of them.
#pragma once

#include <deque>

#include "drivers/agent/readings.hpp"
#include "drivers/agent/settings.hpp"
#include "drivers/source/freshness.hpp"
#include "drivers/source/publisher.hpp"

namespace cooling::agent {

// It is its readers' channel, so that it counts each exchange and lets values age in the middle of a long poll.
class Poller final : private snmp::Channel {
 public:
  Poller(Settings settings, snmp::Channel& channel, source::Observer observer);
  // Goes on with the values and counters of the units that are unchanged.
  void take_over(const Poller& earlier);

  TimePoint next_due() const;
  // Polls the unit that has been due for longest.
  void poll();

  const Settings& settings() const { return settings_; }
  source::BusSnapshot snapshot() const { return publisher_.snapshot(); }

 private:
  struct Status {
    Readings readings;
    source::Freshness freshness;
    source::DeviceSnapshot shown;
    source::Reach reach = source::Reach::no_data;
    source::Fault last_fault;
    TimePoint last_data;
    bool reported_down = false;
  };
  struct Unit {
    const source::DeviceSettings& settings;
    UnitReader reader;
    Status status;
    TimePoint due;
    bool changed = false;
  };

  snmp::Reply exchange(const snmp::Request& request, Duration timeout) override;
  TimePoint now() const override { return channel_.now(); }
  void take(Unit& unit, const std::vector<Reading>& readings);
  void fail(Unit& unit, source::ReachEvent event, const source::Fault& fault);
  void end_poll(Unit& unit);
  void lose_values(Unit& unit);
  void publish();
  static std::shared_ptr<const source::DeviceSnapshot> snapshot_of(const Unit& unit);

  Settings settings_;
  snmp::Channel& channel_;
  source::Publisher publisher_;
  std::deque<Unit> units_;
  Unit* polled_ = nullptr;
  source::Fault link_fault_;
  bool agent_lost_ = false;
};

}  // namespace cooling::agent
