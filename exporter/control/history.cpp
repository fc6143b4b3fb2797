#include "exporter/control/history.hpp"

#include <algorithm>

namespace cooling::control {

UnitId unit_of(const config::Config& config, const config::Device& device) {
  return {config.buses[device.bus].settings.port.text(), device.address};
}

const config::Device* find_unit(const config::Config& config, const UnitId& unit) {
  const auto found = std::ranges::find_if(config.devices, [&](const config::Device& device) {
    return device.address == unit.address && unit_of(config, device) == unit;
  });
  return found == config.devices.end() ? nullptr : &*found;
}

Duration PointHistory::wait_for_rate(std::size_t per_hour, TimePoint now) const {
  if (frames_.size() < per_hour) return {};
  return std::max(frames_[frames_.size() - per_hour] + rate_window - now, Duration::zero());
}

void PointHistory::count_frame(TimePoint time) {
  frames_.erase(frames_.begin(), std::ranges::upper_bound(frames_, time - rate_window));
  frames_.insert(std::ranges::upper_bound(frames_, time), time);
}

void PointHistory::end_frame(Ticket now) {
  planned_.reset();
  if (outdated_before_ == on_the_wire) outdated_before_ = now;
}

std::size_t PointHistory::recent_offs(TimePoint now) const {
  return now < last_off_ + stray_window ? repeated_offs_ + (has_pending_off() ? 1 : 0) : 0;
}

void PointHistory::record(SentWrite write) {
  if (is_power_ && write.value != 1) {
    repeated_offs_ = recent_offs(write.time);
    last_off_ = write.time;
  } else if (write.acknowledged) {
    repeated_offs_ = 0;
  }
  const bool earlier_is_over = !pending_ || write.time >= pending_->time + pending_->deadline;
  only_cause_ = write.changes && (earlier_is_over || (only_cause_ && pending_->value == write.value));
  earlier_may_stand_ = !write.acknowledged && may_become_other_than(write.value);
  ends_older_offs_ = ends_older_offs_ || write.value == 0 || write.acknowledged;
  pending_ = std::move(write);
}

bool PointHistory::may_become_other_than(double value) const {
  return pending_ && (pending_->value != value || earlier_may_stand_);
}

bool PointHistory::could_mislead(double value, TimePoint now) const {
  return may_become_other_than(value) && now < pending_->time + pending_->deadline;
}

void PointHistory::clear_if_shown(const Observation& seen, Ticket ticket, TimePoint asked) {
  if (!pending_ || is_outdated(ticket) || is_holding(asked)) return;
  const bool overdue = asked >= pending_->time + pending_->deadline;
  // Time alone never settles an "off": the unit must have stopped, or hold an "on" in its command register.
  if (overdue && (seen.stopped || seen.commanded == true)) clear_pending_off();
  if (!pending_) return;
  const bool arrived = seen.value == pending_->value && (only_cause_ || (overdue && !earlier_may_stand_));
  const bool forgotten = asked >= pending_->time + rate_window && !has_pending_off();
  if (arrived || forgotten) pending_.reset();
}

void PointHistory::clear_pending_off() {
  if (!has_pending_off()) return;
  if (!may_become_other_than(0)) {
    pending_.reset();
    return;
  }
  // An "on" may still be to come.
  pending_->value = 1;
  only_cause_ = earlier_may_stand_ = false;
}

void PointHistory::verified(const std::string& id) {
  // A power command may be verified by its register alone, while the unit still runs.
  if (pending_ && pending_->id == id && only_cause_ && !is_power_) pending_.reset();
}

void PointHistory::merge_moved(const PointHistory& other) {
  if (other.frames_.empty() || (!frames_.empty() && frames_.back() >= other.frames_.back())) return;
  std::vector<TimePoint> both;
  std::ranges::set_union(frames_, other.frames_, std::back_inserter(both));
  frames_ = std::move(both);
  if (!other.pending_) return;
  // It may be another unit after all, which never got the write.
  auto write = *other.pending_;
  write.acknowledged = write.changes = false;
  record(std::move(write));
  earlier_may_stand_ = earlier_may_stand_ || other.earlier_may_stand_;
}

void PointHistory::add_older_off(const PointHistory& older) {
  if (ends_older_offs_ || !older.has_pending_off()) return;
  earlier_may_stand_ = pending_ || older.earlier_may_stand_;
  only_cause_ = false;
  if (!pending_) pending_ = older.pending_;
}

void PointHistory::remember(const Observation& seen, Ticket ticket) {
  // A bus reports its reads in the order in which it made them, which need not be that of their tickets.
  observed_ = seen;
  observed_by_ = std::max(observed_by_, ticket);
}

const Observation* PointHistory::observation(Ticket since) const {
  return observed_by_ > std::max(since, outdated_before_) ? &observed_ : nullptr;
}

bool PointHistory::needs_reading(Ticket since) const {
  return outdated_before_ != on_the_wire && (observation(since) == nullptr || !has_read_alarms(since));
}

PointHistory& History::of(const config::Config& config, const config::Device& device, std::size_t point) {
  auto& history = of(unit_of(config, device), device.name, device.map->points[point].name);
  history.device = &device;
  return history;
}

PointHistory& History::of(const UnitId& unit, const std::string& device_name, const std::string& point) {
  const auto [entry, is_new] = points_.try_emplace({unit, point}, map::without_instance(point) == "power");
  if (is_new) entry->second.device_name = device_name;
  return entry->second;
}

void History::find_units_in(const config::Config& config) {
  for (auto& [key, history] : points_) {
    history.device = find_unit(config, key.first);
    const auto* named = history.device != nullptr ? history.device : config.find(history.device_name);
    if (named == nullptr) continue;
    history.device_name = named->name;
    if (history.device != nullptr) continue;
    auto& moved = of(unit_of(config, *named), named->name, key.second);
    moved.device = named;
    moved.merge_moved(history);
  }
}

}  // namespace cooling::control
