#include "exporter/control/value_json.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "drivers/map/clock.hpp"
#include "drivers/map/codec.hpp"

namespace cooling::control {
namespace {

using map::Kind;
using map::number_text;

// The value that a JSON value stands for, or what the point takes instead.
std::variant<double, std::string> meaning(const Json& json, const map::Point& point, std::time_t now) {
  const auto text = json.is_string() ? json.get<std::string>() : "";
  if (point.is_number()) {
    if (json.is_number()) return json.get<double>();
    return "a number";
  }
  if (point.is_boolean()) {
    if (json.is_boolean() || text == "on" || text == "off") return json == true || text == "on" ? 1.0 : 0.0;
    return R"(true, false, "on" or "off")";
  }
  if (point.kind == Kind::clock) {
    if (const auto time = text == "now" ? now : text::parse_time(text)) return static_cast<double>(*time);
    return R"("now", or a time from 2000 to 2099 such as "2026-03-01T14:05:00+08:00")";
  }
  if (const auto* state = point.state_named(text)) return static_cast<double>(state->codes.front());
  std::vector<std::string> names;
  names.reserve(point.states.size());
  for (const auto& state : point.states) names.push_back('"' + state.name + '"');
  return fmt::format("one of {}", fmt::join(names, ", "));
}

// A controller keeps the host's local time, with two digits for the year.
std::optional<std::string> why_no_clock_holds(const std::string& asked, std::time_t time) {
  std::tm local{};
  localtime_r(&time, &local);
  if (!text::is_possible(local))
    return fmt::format("that is {} here, and a clock holds the years 2000 to 2099", text::time_text(time));
  // Only a time without an offset can take one more.
  const auto as_utc = text::parse_time(asked + 'Z');
  if (as_utc && *as_utc != time + local.tm_gmtoff)
    return fmt::format("{} does not exist in the host's time zone: daylight saving skips it", asked);
  return std::nullopt;
}

}  // namespace

Json number_json(double number) {
  const bool whole = std::abs(number) < 1e15 && number == std::trunc(number);
  return whole ? Json(static_cast<std::int64_t>(number)) : Json(number);
}

Json value_json(const map::Point& point, std::optional<double> value) {
  if (!value) return nullptr;
  if (point.is_number()) return number_json(*value);
  if (point.is_boolean()) return *value != 0;
  if (point.kind == Kind::clock) return text::time_text(static_cast<std::time_t>(*value));
  const auto* state = point.state_with_code(*value);
  return state != nullptr ? state->name : std::string(map::unknown_state);
}

Json point_json(const map::Point& point, std::optional<double> value) {
  const auto text_or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  return {{"name", point.name},
          {"kind", name(point.kind)},
          {"title", {{"en", point.title.en}, {"zh", point.title.zh}}},
          {"register", point.location.spelling},
          {"table", point.objects.empty() ? Json(name(point.location.table)) : Json()},
          {"address", point.objects.empty() ? Json(point.location.address) : Json()},
          {"bit", point.bit ? Json(*point.bit) : Json()},
          {"bits", point.bits ? Json::array({point.bits->first, point.bits->last}) : Json()},
          {"unit", text_or_null(point.unit.symbol)},
          {"severity", point.kind == Kind::alarm ? Json(name(point.severity)) : Json()},
          {"value", value_json(point, value)},
          {"assumed", text_or_null(point.assumed)}};
}

std::string json_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

std::variant<Wanted, Outcome> parse_wanted(const std::string& body, const map::Point& point,
                                           const std::optional<map::Range>& range, std::time_t now) {
  // A second key is never ignored: it may be a repeated value, or a "dry_run" that would go unheeded.
  int keys = 0;
  const auto count_keys = [&keys](int depth, Json::parse_event_t event, const Json& /*parsed*/) {
    keys += depth == 1 && event == Json::parse_event_t::key ? 1 : 0;
    return depth < 4;
  };
  const auto json = Json::parse(body, count_keys, false);
  if (!json.is_object() || keys != 1 || !json.contains("value") || body.find('\0') != std::string::npos) {
    return rejection(400, "malformed", R"(the body must be JSON with the one key "value", such as {"value": 24.5})");
  }
  const auto meant = meaning(json["value"], point, now);
  if (const auto* takes = std::get_if<std::string>(&meant))
    return rejection(422, "wrong_type", fmt::format("{} takes {}", point.name, *takes));
  const double value = std::get<double>(meant);
  if (point.kind == Kind::clock) {
    if (auto cause = why_no_clock_holds(json["value"].get<std::string>(), static_cast<std::time_t>(value)))
      return rejection(422, "out_of_range", std::move(*cause));
    return Wanted{value, 0, json["value"] == "now"};
  }
  if (range && !range->holds(value)) {
    return rejection(422, "out_of_range",
                     fmt::format("{} is outside the range of {}, {} to {}", number_text(value), point.name,
                                 number_text(range->min), number_text(range->max)));
  }
  const auto bits = encode(point, value);
  if (const auto* cause = std::get_if<std::string>(&bits)) return rejection(422, "not_representable", *cause);
  if (!decode(point, std::get<std::uint64_t>(bits))) {
    return rejection(422, "out_of_range", fmt::format("{} is not a valid value of {}", number_text(value), point.name));
  }
  return Wanted{value, std::get<std::uint64_t>(bits)};
}

}  // namespace cooling::control
