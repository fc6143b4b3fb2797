// The names that a Modbus bus shares with every other source.
#pragma once

#include "drivers/source/freshness.hpp"
#include "drivers/source/publisher.hpp"
#include "drivers/source/settings.hpp"

namespace cooling::bus {

using source::BusSnapshot;
using source::DeviceSettings;
using source::DeviceSnapshot;
using source::failures_to_give_up;
using source::Freshness;
using source::Observer;
using source::Pace;
using source::Publisher;
using source::Reach;
using source::ReachEvent;
using source::Values;

}  // namespace cooling::bus
