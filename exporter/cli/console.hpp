// Feeds a simulator the commands typed on standard input or written to a named pipe, and prints its answers.
#pragma once

#include <thread>

#include "drivers/sim/simulator.hpp"

namespace cooling::cli {

class Console {
 public:
  // Makes the pipe, unless its path is empty, and removes it at the end.
  Console(sim::Simulator& simulator, std::string pipe);
  ~Console();

 private:
  void run(const std::stop_token& stop);
  bool take_lines(int fd, std::string& pending);

  sim::Simulator& simulator_;
  std::string pipe_path_;
  Descriptor pipe_;
  Event stopping_;
  std::jthread thread_;
};

}  // namespace cooling::cli
