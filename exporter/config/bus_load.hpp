// Whether a bus can keep its intervals.
#pragma once

#include "drivers/bus/settings.hpp"

namespace cooling::config {

// The share of the line's time that the planned reads take. Devices polled without pause are left out.
double bus_load(const bus::BusSettings& bus);

}  // namespace cooling::config
