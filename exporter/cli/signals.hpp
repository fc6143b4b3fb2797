// SIGTERM, SIGINT and SIGHUP, taken by one thread that waits for them.
#pragma once

#include <optional>

#include "drivers/modbus/line.hpp"

namespace cooling::cli {

// Call it before any thread starts; they inherit it.
void hold_signals();

// The signal's number, or nothing after the timeout.
std::optional<int> wait_for_signal(Duration timeout);

}  // namespace cooling::cli
