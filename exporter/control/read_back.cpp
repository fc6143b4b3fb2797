#include "exporter/control/read_back.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace cooling::control {
namespace {

std::string in_words(const map::Point& point, const std::optional<map::Sample>& sample) {
  if (!sample) return point.name + " has no valid value";
  if (point.is_boolean()) return fmt::format("{} is {}", point.name, sample->value != 0 ? "on" : "off");
  const auto json = value_json(point, sample->value);
  auto words = fmt::format("{} is {}", point.name, json.is_string() ? json.get<std::string>() : json_text(json));
  return point.unit.symbol.empty() ? words : words + ' ' + point.unit.symbol;
}

bool holds_wanted(const Order& order, const map::Sample& sample, Duration age) {
  const auto& point = order.point();
  const auto& wanted = order.wanted;
  if (point.is_number()) return sample.raw == raw_number(point.type, wanted.bits);
  if (point.is_boolean()) return sample.value == wanted.value;
  if (point.kind == map::Kind::state) return point.state_with_code(sample.value) == point.state_with_code(wanted.value);
  const double tolerance = point.clock_fields.front().part == map::ClockPart::second ? 3 : 61;
  return std::abs(sample.value - wanted.value - seconds(age)) <= tolerance;
}

}  // namespace

std::vector<std::size_t> evidence_points(const Order& order) {
  const auto& point = order.point();
  std::vector<std::size_t> points;
  if (point.write->confirm) points.push_back(point.write->confirm->point);
  if (!point.write_only && (!point.write->confirm || point.write->confirm_command)) points.push_back(order.index);
  return points;
}

Evidence weigh(const Order& order, const bus::Values& values, Duration age) {
  const auto& rule = *order.point().write;
  const auto points = evidence_points(order);
  Evidence evidence{.confirms = !points.empty()};
  for (const auto index : points) {
    const auto& sample = values[index];
    evidence.words += (evidence.words.empty() ? "" : " and ") + in_words(order.device->map->points[index], sample);
    if (!sample) {
      evidence.confirms = false;
    } else if (rule.confirm && index == rule.confirm->point) {
      if (const auto on = is_on(rule.confirm->codes, sample->raw)) evidence.value = *on ? 1 : 0;
      evidence.confirms = evidence.confirms && evidence.value == order.wanted.value;
    } else {
      if (!rule.confirm) evidence.value = sample->value;
      evidence.confirms = evidence.confirms && holds_wanted(order, *sample, age);
    }
  }
  return evidence;
}

}  // namespace cooling::control
