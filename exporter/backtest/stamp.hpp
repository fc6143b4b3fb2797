// The times of a history's rows, as loggers and spreadsheets write them.
#pragma once

#include <cstdint>
#include <ctime>
#include <optional>
#include <string_view>

namespace cooling::backtest {

// The two differ for a local time in the hour that daylight saving repeats.
struct Stamp {
  std::time_t earlier = 0;
  std::time_t later = 0;
};

// Of a date such as 01/02/2026, which can be read in two ways.
enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

// Takes RFC 3339, and a date with the year first, as 31.12.2026 or in a known order, then a time of day. Without an
// offset it is local time.
std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order = DateOrder::unknown);

}  // namespace cooling::backtest
