#include "exporter/control/read_back.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace cooling::control {
namespace {

constexpr Duration read_back_after_refusal = std::chrono::seconds(1);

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
  if (point.is_number()) return sample.raw == raw_number(point, wanted.bits);
  if (point.is_boolean()) return sample.value == wanted.value;
  if (point.kind == map::Kind::state) return point.state_with_code(sample.value) == point.state_with_code(wanted.value);
  const double tolerance = point.clock_fields.front().part == map::ClockPart::second ? 3 : 61;
  return std::abs(sample.value - wanted.value - seconds(age)) <= tolerance;
}

}  // namespace

Evidence evidence_of(const Order& order, const source::Values& values, Duration age) {
  const auto& rule = order.rule();
  const auto points = evidence_points(*order.device->map, order.index);
  Evidence evidence{.confirms = !points.empty()};
  for (const auto index : points) {
    const auto& sample = values[index];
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

std::string evidence_words(const Order& order, const source::Values& values) {
  const auto& map = *order.device->map;
  std::string words;
  for (const auto index : evidence_points(map, order.index))
    words += (words.empty() ? "" : " and ") + in_words(map.points[index], values[index]);
  return words;
}

ReadBack::ReadBack(const Order& order, TimePoint sent, Duration longest_wait, std::optional<std::string> refusal)
    : sent_(sent),
      deadline_(sent + (refusal ? std::min(order.rule().deadline, read_back_after_refusal) : order.rule().deadline)),
      longest_wait_(longest_wait),
      refusal_(std::move(refusal)) {}

std::optional<Outcome> ReadBack::take(Write& write, const Reading& reading, TimePoint asked, TimePoint now) {
  if (!reading.done()) {
    late_failures_ += now >= deadline_ ? 1 : 0;
    if (late_failures_ < read_tries) return std::nullopt;
    write.read_back.reset();
    return give_up("it could not be read back: " + reading.cause);
  }
  const auto& order = *write.order;
  const auto evidence = evidence_of(order, reading.values, now - sent_);
  write.read_back = evidence.value;
  confirmed_since_ = evidence.confirms ? std::min(confirmed_since_, now) : TimePoint::max();
  const auto hold = order.rule().hold;
  if (evidence.confirms && (hold == Duration::zero() || asked - confirmed_since_ >= hold))
    return outcome_of(Result::verified, evidence_words(order, reading.values));
  if (evidence.confirms || asked < deadline_) return std::nullopt;
  return unless_refused(Result::mismatch, evidence_words(order, reading.values));
}

Outcome ReadBack::give_up(const std::string& cause) const { return unless_refused(Result::unknown, cause); }

Outcome ReadBack::unless_refused(Result result, const std::string& cause) const {
  return refusal_ ? refused(*refusal_) : outcome_of(result, "sent, but " + cause);
}

}  // namespace cooling::control
