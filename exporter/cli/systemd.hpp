// Tells systemd the daemon's state, as sd_notify(3) describes. Without $NOTIFY_SOCKET it does nothing. It never logs,
// because it must still work when a full log blocks every writer.
#pragma once

#include <string>

#include "drivers/modbus/descriptor.hpp"

namespace cooling::cli {

void notify_systemd(const std::string& message);

// How soon systemd expects the next WATCHDOG=1. Zero when there is no watchdog, or it watches another process.
Duration watchdog_timeout();

// The first of StateDirectory=; empty without one.
std::string state_directory();

}  // namespace cooling::cli
