// The times of a history's rows, as loggers and spreadsheets write them.
#pragma once

#include <ctime>
#include <optional>
#include <string_view>

namespace cooling::backtest {

// The two differ for a local time in the hour that daylight saving repeats.
struct Stamp {
  std::time_t earlier = 0;
  std::time_t later = 0;
};

// Takes RFC 3339, and a date with the year first or as 31.12.2026, then a time of day. Without an offset it is local
// time. A date such as 01/02/2026 can be read in two ways, and gives nothing.
std::optional<Stamp> parse_stamp(std::string_view text);

}  // namespace cooling::backtest
