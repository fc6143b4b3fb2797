// `events`, `settings` and `report`: what the running exporter remembers, as a table, as CSV or as JSON.
#pragma once

#include <map>

#include "exporter/cli/remote.hpp"

namespace cooling::cli {

struct RecallOptions {
  Remote exporter;
  std::map<std::string, std::string> query;  // the exporter checks it
  std::string language = "en";
  bool csv = false;
  bool json = false;
};

int run_events(const RecallOptions& options);
int run_settings(const RecallOptions& options);
int run_report(const RecallOptions& options);

}  // namespace cooling::cli
