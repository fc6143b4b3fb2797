// A point's value as the API and the audit log spell it, in panel units, and the strict reverse.
#pragma once

#include <ctime>
#include <nlohmann/json_fwd.hpp>
#include <variant>

#include "drivers/map/map.hpp"
#include "exporter/control/result.hpp"

namespace cooling::control {

using Json = nlohmann::ordered_json;

// 24 and not 24.0.
Json number_json(double number);
// Takes what `Sample::value` holds; null for nothing.
Json value_json(const map::Point& point, std::optional<double> value);
// What the map says of a point, with its value.
Json point_json(const map::Point& point, std::optional<double> value);
// One line. Text that is not UTF-8 is replaced, not thrown at.
std::string json_text(const Json& json);

struct Wanted {
  double value = 0;  // in the terms of `Sample::value`
  std::uint64_t bits = 0;
  bool now = false;  // a clock is set to the time of sending
};

// Reads a request's body, `{"value": …}`. `range` is the one in force, and `now` the host's time.
std::variant<Wanted, Outcome> parse_wanted(const std::string& body, const map::Point& point,
                                           const std::optional<map::Range>& range, std::time_t now);

}  // namespace cooling::control
