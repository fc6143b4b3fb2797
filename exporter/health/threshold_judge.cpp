#include "exporter/health/threshold_judge.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "drivers/map/codec.hpp"
#include "exporter/health/air_trail.hpp"

namespace cooling::health {
namespace {

// Undoes the error of adding decimals, so that 22.2 + 3 is the 25.2 that a unit reports.
double as_decimal(double sum) { return std::abs(sum) < 1e9 ? std::round(sum * 1e6) / 1e6 : sum; }

double in_degrees(const map::Unit& unit, double kelvins) { return kelvins * unit.denominator / unit.numerator; }

// The least distance between a default and the setpoint.
double clearance(const map::Unit& unit, map::Severity severity) {
  const bool warning = severity == map::Severity::warning;
  if (unit.quantity == map::Quantity::humidity) return warning ? 10 : 15;
  return in_degrees(unit, warning ? 3 : 5);
}

const KindRow& row_for(const map::Point& point, map::Level level) {
  if (level == map::Level::critical_above && point.role == map::Role::room_air) return air_too_hot;
  if (level == map::Level::critical_above && point.role == map::Role::supply_water) return water_too_hot;
  return row_of(Kind::threshold);
}

}  // namespace

map::Text threshold_title(const map::Point& point, const ThresholdVerdict& threshold) {
  const auto limit = map::number_text(threshold.limit) + (point.unit.symbol.empty() ? "" : " " + point.unit.symbol);
  const bool above = is_above(threshold.level);
  return {fmt::format("{} {} {}", point.title.en, above ? "above" : "below", limit),
          fmt::format("{}{} {}", point.title.zh, above ? "高于" : "低于", limit)};
}

ThresholdJudge::ThresholdJudge(const map::Map& map, const config::Threshold& threshold)
    : threshold_(threshold), point_(&map.points[threshold.point]), unit_(&point_->unit), limit_(threshold.limit) {
  if (!threshold.is_default) return;
  const auto& point = map.points[threshold.point];
  setpoint_ = Setpoint(map, point, is_above(threshold.level));
  if (!is_above(threshold.level) || point.role != map::Role::supply_air) return;
  const auto return_air = map.instances("return_air_temperature", map::Kind::measurement);
  if (return_air.empty()) return;
  return_air_ = return_air.front();
  return_air_unit_ = &map.points[return_air.front()].unit;
  return_air_setpoint_ = Setpoint(map, map.points[return_air.front()], true);
}

// A site that moves a limit past the reading has said that the reading is good, so it does not wait for the margin.
void ThresholdJudge::remember(const Memo& memo) {
  auto written = threshold_;
  memo.keep("written_limit", written.limit);
  memo.keep("is_default", written.is_default);
  memo.keep("setpoint", setpoint_);
  memo.keep("return_air_setpoint", return_air_setpoint_);
  memo.keep("limit", limit_);
  memo.keep("reading", reading_);
  memo.keep("read_at", read_at_);
  memo.keep("known", known_);
  memo.keep("is_decided", is_decided_);
  memo.keep("inside_since", inside_since_);
  memo.keep("new_reading", new_reading_);
  memo.keep("is_suspect", is_suspect_);
  memo.keep("exceeded", exceeded_);
  if (written.limit == threshold_.limit && written.is_default == threshold_.is_default) return;
  limit_ = limit_for(setpoint_.value());
  inside_since_.reset();
  exceeded_ = exceeded_ && excess() > 0;
}

void ThresholdJudge::observe(const Observation& seen, Standing standing, bool setpoints_due, Ledger& ledger) {
  compare(seen, standing, setpoints_due, ledger.judging().hold);
  Key key(Kind::threshold, point_->name, is_above(threshold_.level) ? "above" : "below");
  key.row = &row_for(*point_, threshold_.level);
  key.severity = severity(threshold_.level);
  key.level = name(*key.severity);
  key.is_confirmed = exceeded_;
  if (auto* finding = ledger.tell(key, is_decided_ || is_suspect_ ? Truth(exceeded_ || is_suspect_) : std::nullopt))
    finding->title = threshold_title(*point_, verdict());
}

void ThresholdJudge::compare(const Observation& seen, Standing standing, bool setpoints_due, Duration hold) {
  if (threshold_.is_default) follow_setpoints(seen);
  const auto reading = seen.value(threshold_.point);
  const bool waits = setpoints_due && (setpoint_.is_unread() || return_air_setpoint_.is_unread());
  is_suspect_ = is_suspect_ && standing != Standing::excused && seen.now - read_at_ <= longest_gap;
  if (standing != Standing::judged || !reading || waits) {
    known_ = known_ || standing == Standing::excused;
    is_decided_ = is_decided_ || standing == Standing::excused;
    exceeded_ = exceeded_ && standing != Standing::excused && seen.now - read_at_ < hold;
    inside_since_.reset();
    return;
  }
  reading_ = *reading;
  read_at_ = seen.now;
  const bool is_new = new_reading_.take(seen, threshold_.point);
  exceeded_ = exceeded_ || (excess() > 0 && is_suspect_ && is_new);
  is_suspect_ = !exceeded_ && excess() > 0;
  known_ = known_ || !is_suspect_;
  const bool is_well_inside = as_decimal(excess() + margin()) <= 0;
  is_decided_ = is_decided_ || exceeded_ || is_well_inside;
  if (!exceeded_ || !is_well_inside) {
    inside_since_.reset();
    return;
  }
  if (!inside_since_) inside_since_ = seen.now;
  exceeded_ = seen.now - *inside_since_ < clearing_time;
}

void ThresholdJudge::follow_setpoints(const Observation& seen) {
  const auto before = std::pair(setpoint_.value(), return_air_setpoint_.value());
  setpoint_.observe(seen);
  return_air_setpoint_.observe(seen);
  const bool changed = before != std::pair(setpoint_.value(), return_air_setpoint_.value());
  if (!changed && (!return_air_ || !seen.value(threshold_.point))) return;

  const auto earlier_limit = std::exchange(limit_, limit_for(setpoint_.value()));
  if (const auto room = return_air_setpoint_.value(); room && return_air_) {
    // Whole degrees keep the limit from moving at every poll.
    const auto room_air = std::min(*room, std::ceil(seen.value(*return_air_).value_or(*room)));
    limit_ = std::max(limit_, limit_for(convert(room_air, *return_air_unit_, *unit_)));
  }
  // The same goes for a new setpoint as for a site's new limit.
  if (changed && limit_ != earlier_limit && excess() <= 0) exceeded_ = false;
}

double ThresholdJudge::limit_for(std::optional<double> setpoint) const {
  if (!setpoint) return threshold_.limit;
  const auto distance = clearance(*unit_, severity(threshold_.level));
  return is_above(threshold_.level) ? std::max(threshold_.limit, as_decimal(*setpoint + distance))
                                    : std::min(threshold_.limit, as_decimal(*setpoint - distance));
}

double ThresholdJudge::margin() const {
  if (unit_->quantity == map::Quantity::temperature) return in_degrees(*unit_, 1);
  if (unit_->quantity == map::Quantity::humidity) return 3;
  return std::abs(limit_) * 0.02;
}

double ThresholdJudge::excess() const { return is_above(threshold_.level) ? reading_ - limit_ : limit_ - reading_; }

}  // namespace cooling::health
