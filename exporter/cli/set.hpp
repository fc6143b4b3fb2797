// `set`: a client of the running exporter's write endpoint.
#pragma once

#include "exporter/cli/remote.hpp"

namespace cooling::cli {

struct SetOptions {
  std::string device;
  std::string point;
  std::string value;
  Remote exporter;
  std::string token_file;
  bool dry_run = false;
  bool yes = false;
};

// 0 only when the exporter answers 200.
int run_set(const SetOptions& options);

}  // namespace cooling::cli
