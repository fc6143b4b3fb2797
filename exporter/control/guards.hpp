// The guards that need a reading or the history: the rate limit and plausibility. Pure
// functions, so the sequencer can ask them again at the wire.
#pragma once

#include "exporter/control/admission.hpp"
#include "exporter/control/history.hpp"

namespace cooling::control {

std::optional<Outcome> check_rate(const config::Config& config, const Order& order, const PointHistory& history,
                                  TimePoint now);

// A setting that holds what no such unit could hold suggests a wrong map or address, so it is not overwritten.
std::optional<Outcome> check_plausible(const Order& order, const source::Values& values);

}  // namespace cooling::control
