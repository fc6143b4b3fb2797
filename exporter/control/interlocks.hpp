// Which members of an interlock can be counted on to cool, and whether an "off" would leave too few. No I/O and no
// clock, so the sequencer can ask again at the wire.
#pragma once

#include "exporter/control/admission.hpp"
#include "exporter/control/history.hpp"

namespace cooling::control {

enum class Power : std::uint8_t { running, stopping, stopped, starting, unknown };

// From what the unit was told and what it showed in a reading asked for after `since`.
Power power_of(const PointHistory& history, Ticket since);

// By the names of the devices in maintenance: who said so, and why.
using InMaintenance = std::map<std::string, std::string, std::less<>>;

// What an "off" is judged by. Only readings that were asked for after `since` count.
struct Situation {
  const config::Config& config;
  History& history;
  const InMaintenance& maintenance;
  TimePoint now;
  Ticket since;
};

// The refusal of an "off" that would leave too few others cooling.
std::optional<Outcome> check_interlocks(const Situation& situation, const Order& order);
// A member that has not been read afresh, while its interlock is still short.
const config::Member* member_to_read(const Situation& situation, const Order& order);

}  // namespace cooling::control
