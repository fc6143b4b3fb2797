// Times as people give and read them, in the host's time zone.
#pragma once

#include <ctime>

#include "drivers/map/map.hpp"

namespace cooling::memory {

// Takes RFC 3339, or "2026-11-03 14:05[:00]" as local time. A date alone is its first second, or its last.
std::optional<std::time_t> parse_moment(std::string text, bool end_of_day = false);

// Days, weeks or years as Prometheus spells them, such as "400d", or a duration such as "36h".
std::optional<std::chrono::seconds> parse_retention(std::string_view text);

struct Month {
  std::string name;  // "2026-11"
  std::time_t from = 0;
  std::time_t to = 0;  // the next month's first second
};
std::optional<Month> parse_month(const std::string& text);
Month month_of(std::time_t time);

// The start of the local hour, which in some zones is not that of UTC's.
std::time_t start_of_hour(std::time_t time);
// With the fields of strftime.
std::string local_text(std::time_t time, const char* format = "%Y-%m-%d %H:%M:%S");
// "45 s", "12 min", "3 h 5 min" or "2 d 4 h"
map::Text length_text(double seconds);

}  // namespace cooling::memory
