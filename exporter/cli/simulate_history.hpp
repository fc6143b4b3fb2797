// `simulate-history`: prints what a site's units would have read in simulated rooms, for `backtest`.
#pragma once

#include "drivers/sim/logbook.hpp"
#include "exporter/config/config.hpp"

namespace cooling::cli {

struct SimulateHistoryOptions {
  std::string config;
  std::string maps_folder;
  std::string from = "2026-06-01";
  unsigned days = 7;
  unsigned turn_hours = 3;
  std::string failure = "none";
  std::string device;
  double after_hours = 48;
  double for_hours = 0;
  sim::LogbookPlan plan;
};

std::vector<sim::LoggedUnit> logged_units(const config::Config& config);

int run_simulate_history(const SimulateHistoryOptions& options);

}  // namespace cooling::cli
