// What a bus knew at one moment. Snapshots never change, so a scrape reads them without waiting for the bus.
#pragma once

#include "drivers/map/codec.hpp"
#include "drivers/modbus/master.hpp"

namespace cooling::source {

// Every protocol tells its troubles in the terms that the metrics have from Modbus.
using modbus::Fault;
using modbus::FaultKind;
using modbus::Outcome;

// By the index of the map's points; nothing where the value is not known.
using Values = std::vector<std::optional<map::Sample>>;

struct DeviceSnapshot {
  bool up = false;
  bool tried = false;  // its first cycle is over
  Fault fault;         // why it is not up
  std::optional<std::chrono::system_clock::time_point> last_success;
  Values values;
  std::vector<std::uint8_t> times_read;  // by point; it wraps, and only tells a new reading from one shown again
  std::map<std::size_t, std::uint64_t> left_out;             // by point: the bits of each number that is no reading
  std::vector<std::uint32_t> raised;                         // by point; counts for alarms
  std::array<std::size_t, map::kind_names.size()> unread{};  // by kind
  std::uint64_t requests = 0;
  std::array<std::uint64_t, modbus::failures.size() + 1> outcomes{};

  // Only where we listen to another master.
  std::vector<bool> unasked;                              // by point; empty until its rounds are known
  std::vector<std::size_t> accepted_alarms;               // not counted as unread; also an SNMP unit's optional ones
  std::map<std::string, std::uint64_t> overheard_writes;  // by point; "" for registers that the map lacks

  std::uint64_t count(Outcome outcome) const { return outcomes.at(static_cast<std::size_t>(outcome)); }
};

struct BusSnapshot {
  bool up = false;
  bool tried = false;  // the first attempt to open its link is over
  Fault fault;         // why it is not up
  bool overloaded = false;
  modbus::Traffic traffic;
  std::vector<std::shared_ptr<const DeviceSnapshot>> devices;  // in the order of the settings

  // Only where we listen to another master.
  Fault master_fault;  // why it is not heard asking
  std::uint64_t unpaired_replies = 0;
};

// Is called on the bus's thread, with no lock held, just before a snapshot shows the same. Each part is optional.
struct Observer {
  std::function<void(Duration)> answered;  // with the time that the exchange took
  std::function<void(std::size_t index, const std::shared_ptr<const DeviceSnapshot>&, TimePoint)> device;
  std::function<void(bool up, const Fault&, TimePoint)> link;  // at each change
};

}  // namespace cooling::source
