// Between a controller's clock fields and Unix time, in the host's time zone.
#pragma once

#include <ctime>

#include "drivers/map/map.hpp"

namespace cooling::map {

// `fields` are the raw numbers, in the order of the point's clock fields. Nothing for an impossible date.
std::optional<std::time_t> clock_time(const Point& clock, std::span<const std::uint64_t> fields);

// The raw number of one field at a time. The year has two digits.
std::uint64_t clock_field(const Point& clock, ClockPart part, std::time_t time);

// "2026-03-01T14:05:00+08:00"
std::string time_text(std::time_t time);
// Takes that form, or one with "Z", or one without an offset as local time.
std::optional<std::time_t> parse_time(const std::string& text);

}  // namespace cooling::map
