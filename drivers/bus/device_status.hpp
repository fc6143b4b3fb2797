// What follows from a polled unit's exchanges and from time: its values, its counters, and whether it is up.
#pragma once

#include <utility>

#include "drivers/bus/readings.hpp"
#include "drivers/bus/settings.hpp"
#include "drivers/source/freshness.hpp"

namespace cooling::bus {

class DeviceStatus {
 public:
  DeviceStatus(const DeviceSettings& settings, const BusSettings& bus, TimePoint now);
  void take_over(const DeviceStatus& earlier, bool same_polls, TimePoint now);

  Reach reach() const { return state_.reach; }
  bool was_well() const { return !missed_last(reach()) && state_.shown.last_success; }
  const Readings& readings() const { return readings_; }
  Freshness& freshness() { return state_.freshness; }

  void count(const modbus::Request& request, const modbus::Reply& reply);
  // False if the data was no reading.
  bool accept(const modbus::Read& read, modbus::ByteView data, TimePoint now, Duration slow_extra);
  void update_reach(const modbus::Reply& reply, TimePoint now);
  void poll_ended();
  // `period` is the time from one poll to the next.
  void expire(TimePoint now, Duration period, Duration grace);
  void link_opened(TimePoint now);
  void link_failed(const modbus::Fault& cause, TimePoint now);

  bool take_change() { return std::exchange(changed_, false); }
  std::shared_ptr<const DeviceSnapshot> snapshot() const;

 private:
  struct State {
    DeviceSnapshot shown;
    Freshness freshness;
    Reach reach = Reach::no_data;
    modbus::Fault last_fault;
    TimePoint last_data;
    bool reported_down = false;
  };
  void lose_values(TimePoint now);

  const DeviceSettings& settings_;
  const BusSettings& bus_;
  Readings readings_;
  State state_;
  bool changed_ = false;
};

}  // namespace cooling::bus
