// Parses the command line, and runs the command that it gives.
#pragma once

namespace cooling::cli {

// 0 for success, 1 for a failure, 2 for a usage error.
int run_command_line(int argc, char** argv);

}  // namespace cooling::cli
