// `backtest`: says what would have fired on a site's history. It opens no port.
#pragma once

#include <ctime>
#include <string>

#include "drivers/modbus/line.hpp"

namespace cooling::cli {

struct BacktestOptions {
  std::string config;
  std::string maps_folder;
  std::string file;
  bool skip_unknown_columns = false;
  std::string date_order;
  bool json = false;
  std::string language = "en";
  std::string from;
  std::string to;

  std::string prometheus_url;
  std::string match;
  std::string auth_file;
  std::string ca_file;
  Duration step = std::chrono::minutes(1);
};

// Takes the times that a history does. Throws `UsageError`.
std::time_t time_flag(const char* flag, const std::string& text);

int run_backtest(const BacktestOptions& options);

}  // namespace cooling::cli
