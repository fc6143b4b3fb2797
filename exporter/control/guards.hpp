// The guards that need a reading or the history: power states, interlocks, the rate limit and plausibility. Pure
// functions, so the sequencer can ask them again at the wire.
#pragma once

#include "exporter/control/admission.hpp"
#include "exporter/control/history.hpp"

namespace cooling::control {

enum class Power : std::uint8_t { running, stopping, stopped, starting, unknown };

// From what the unit was told and what it showed in a reading asked for after `since`.
Power power_of(const PointHistory& history, Ticket since);

// The histories of an interlock's members are found through this.
using MemberHistory = std::function<const PointHistory&(const config::Member&)>;

// The refusal of an "off" that would leave too few others running.
std::optional<Outcome> check_interlocks(const config::Config& config, const Order& order, const MemberHistory& history,
                                        Ticket since);
// A member that has not been read since then, while its interlock is still short of running units.
const config::Member* member_to_read(const config::Config& config, const Order& order, const MemberHistory& history,
                                     Ticket since);

std::optional<Outcome> check_rate(const config::Config& config, const Order& order, const PointHistory& history,
                                  TimePoint now);

// A setting that holds what no such unit could hold suggests a wrong map or address, so it is not overwritten.
std::optional<Outcome> check_plausible(const Order& order, const bus::Values& values);

}  // namespace cooling::control
