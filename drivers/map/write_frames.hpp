// The requests that store a value in a point, by its write rule.
#pragma once

#include <ctime>

#include "drivers/map/map.hpp"

namespace cooling::map {

// `bits` come from `encode`.
modbus::Request write_request(const Dialect& dialect, const Point& point, std::uint8_t unit, std::uint64_t bits);

// A register at a time, the commit last.
std::vector<modbus::Request> clock_requests(const Dialect& dialect, const Point& clock, std::uint8_t unit,
                                            std::time_t time);

}  // namespace cooling::map
