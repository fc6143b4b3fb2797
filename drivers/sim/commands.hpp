// The commands that change a simulated line and its units while they run. docs/simulator.md lists them.
#pragma once

#include "drivers/sim/line.hpp"

namespace cooling::sim {

// Gives the answer for the user, "ok" at the least. Throws `std::invalid_argument` for a command that is wrong.
std::string run_command(Line& line, const std::vector<std::string>& words);

}  // namespace cooling::sim
