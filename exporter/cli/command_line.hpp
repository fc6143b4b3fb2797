// The flags and commands. Only its source sees CLI11; each command is a plain struct and a function.
#pragma once

namespace cooling::cli {

// 0 for success, 1 for a failure, 2 for a usage error.
int run_command_line(int argc, char** argv);

}  // namespace cooling::cli
