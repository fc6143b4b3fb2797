// `maintenance` and `shelve`: clients of the running exporter.
#pragma once

#include "exporter/cli/remote.hpp"

namespace cooling::cli {

struct SuppressOptions {
  std::string target;  // a device's name, or a finding's id
  std::string duration;
  std::string until;
  std::string reason;
  bool end = false;
  bool dry_run = false;
  Remote exporter;
  std::string token_file;
};

// 0 only when the exporter answers 200.
int run_maintenance(const SuppressOptions& options);
int run_shelve(const SuppressOptions& options);

}  // namespace cooling::cli
