#include <csignal>

#include "exporter/cli/command_line.hpp"

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  return cooling::cli::run_command_line(argc, argv);
}
