// `demo`: the real daemon on a simulated room, through a pseudo-terminal. The room is demo_room.toml.
#pragma once

#include "exporter/cli/serve.hpp"

namespace cooling::cli {

struct DemoOptions {
  ServeOptions serve{.listen_address = "127.0.0.1:10160", .hangup_stops = true};
  std::string control;
  bool weak_unit = false;
};

int run_demo(const DemoOptions& options);

}  // namespace cooling::cli
