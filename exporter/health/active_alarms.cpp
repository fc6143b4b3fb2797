#include "exporter/health/active_alarms.hpp"

#include "drivers/map/vocabulary.hpp"

namespace cooling::health {

void ActiveAlarms::remember(const Memo& memo) {
  for (const auto& name : memo.keys()) {
    const auto point = map_->index_of(name);
    if (point && map_->points[*point].kind == map::Kind::alarm) raises_.try_emplace(*point);
  }
  for (auto& [point, raise] : raises_) {
    const auto own = memo[map_->points[point].name];
    own.keep("at", raise.at);
    own.keep("last_read", raise.last_read);
    own.keep("phase", raise.phase);
  }
}

// An alarm whose `only_if` or `omit_if` rules it out reads as clear.
std::optional<bool> ActiveAlarms::reading(const Observation& seen, std::size_t point) const {
  if (const auto value = seen.value(point)) return *value != 0;
  const bool ruled_out = std::ranges::any_of(map_->points[point].gates, [&](const map::Gate& gate) {
    return seen.value(gate.point) && seen.is_on(gate.point) != gate.open_when;
  });
  return ruled_out ? std::optional(false) : std::nullopt;
}

void ActiveAlarms::observe(const Observation& seen, Ledger& ledger) {
  unread_ = 0;
  for (const auto point : map_->alarms) {
    const auto raised = reading(seen, point);
    if (!raised && !std::ranges::binary_search(seen.snapshot.accepted_alarms, point)) ++unread_;
    if (raised != true) continue;
    auto& raise = raises_.try_emplace(point, Raise{.phase = Phase::over}).first->second;
    raise = {raise.phase == Phase::raised ? raise.at : seen.now, seen.now};
  }
  std::erase_if(never_read_, [&](std::size_t point) { return reading(seen, point).has_value(); });
  if (never_read_.empty()) never_read_.shrink_to_fit();

  const auto& judging = ledger.judging();
  for (auto& [point, raise] : raises_) {
    if (raise.phase == Phase::raised && reading(seen, point) == false) raise.phase = Phase::cleared;
    if (raise.phase == Phase::cleared && seen.now - raise.at >= judging.linger) raise.phase = Phase::over;
    if (raise.phase == Phase::raised && seen.now - raise.last_read >= judging.hold) raise.phase = Phase::over;
    tell(ledger, point, raise.phase);
  }
  std::erase_if(raises_, [&](const auto& entry) {
    return entry.second.phase == Phase::over && seen.now - entry.second.at >= std::chrono::hours(24);
  });
}

void ActiveAlarms::tell(Ledger& ledger, std::size_t index, Phase phase) const {
  const auto& point = map_->points[index];
  Key key(Kind::alarm, point.name, point.summary ? "summary" : "specific");
  key.severity = point.severity;
  auto* finding = ledger.tell(key, phase != Phase::over);
  if (finding == nullptr) return;
  finding->title = point.title;
  finding->check = map::first_check(point);
  finding->is_hazard = point.role == map::Role::hazard;
  finding->is_ending = phase == Phase::cleared;
}

bool ActiveAlarms::is_any_raised(const std::vector<std::size_t>& points) const {
  return std::ranges::any_of(raises_, [&](const auto& entry) {
    return entry.second.phase == Phase::raised && std::ranges::count(points, entry.first) > 0;
  });
}

std::vector<ActiveAlarm> ActiveAlarms::list(const config::Judging& judging) const {
  std::vector<ActiveAlarm> alarms;
  for (const auto& [index, raise] : raises_) {
    const auto& point = map_->points[index];
    if (raise.phase != Phase::over)
      alarms.push_back(
          {index, raise.phase == Phase::cleared, judging.severity_of("alarm", point.name, point.severity)});
  }
  return alarms;
}

std::vector<RecentRaise> ActiveAlarms::raises(TimePoint now, const config::Judging& judging) const {
  std::vector<RecentRaise> recent;
  recent.reserve(raises_.size());
  for (const auto& [index, raise] : raises_) {
    const auto& point = map_->points[index];
    if (judging.severity_of("alarm", point.name, point.severity)) recent.push_back({index, now - raise.at});
  }
  return recent;
}

}  // namespace cooling::health
