#include "drivers/bus/listen/overheard_unit.hpp"

#include <spdlog/spdlog.h>

#include "drivers/bus/bus_log.hpp"
#include "drivers/bus/reachability.hpp"
#include "drivers/modbus/faults.hpp"
#include "drivers/modbus/listen/listening_faults.hpp"

namespace cooling::bus {
namespace {

// A short read counts from its second hearing, so a unit's first full round ends where its third begins.
constexpr unsigned rounds_until_tried = 3;
// When the master stops, its units lose their values a moment before that is known. None of them is blamed meanwhile.
constexpr Duration time_to_miss_the_master = std::chrono::seconds(10);
// A point that was asked for once, as by a technician at that system, is forgotten again.
constexpr Duration asked_memory = std::chrono::hours(1);

}  // namespace

OverheardUnit::OverheardUnit(const DeviceSettings& settings, const BusSettings& bus, TimePoint now)
    : settings_(settings), bus_(bus), readings_(*settings.map) {
  state_.shown.fault = modbus::Fault(modbus::faults::not_tried);
  state_.listening_since = now;
  state_.asked_until.resize(settings.map->points.size());
  state_.unasked.resize(settings.map->points.size());
}

void OverheardUnit::take_over(const OverheardUnit& earlier, TimePoint now) {
  state_ = earlier.state_;
  const bool same_age = settings_.pace.max_age == earlier.settings_.pace.max_age;
  readings_.take_over(earlier.readings_, same_age ? TimePoint::max() : now + max_age(state_.rhythm.round()));
  readings_.do_without_gates(state_.unasked);
}

// A request that has been heard only once is taken to come as often as the unit's others.
Duration OverheardUnit::max_age(std::optional<Duration> round) const {
  return settings_.pace.max_age.value_or(three_rounds(round ? round : state_.rhythm.round()));
}

bool OverheardUnit::is_too_early_to_call_down(TimePoint now) const {
  return state_.shown.up && !settings_.pace.max_age && state_.rhythm.is_learning(now);
}

void OverheardUnit::hear_read(const modbus::Overheard& exchange) {
  const auto& request = exchange.request;
  const modbus::Read read{table_of(request.function), request.address, request.count};
  changed_ = true;
  ++state_.shown.requests;
  ++state_.shown.outcomes.at(static_cast<std::size_t>(exchange.reply.outcome));
  state_.asked_at = exchange.at;
  state_.rhythm.heard(exchange);
  state_.rounds = std::max(state_.rounds, exchange.hearings);
  note_asked(read, exchange.at);
  if (exchange.reply.outcome == modbus::Outcome::ok) {
    hear_data(exchange, read);
  } else {
    hear_failure(exchange);
  }
  state_.shown.tried = state_.shown.tried || state_.rounds >= rounds_until_tried;
}

void OverheardUnit::note_asked(const modbus::Read& read, TimePoint at) {
  for (const auto& slot : readings_.slots()) {
    if (covers(settings_.map->dialect, read, slot.span)) state_.asked_until[slot.point] = at + asked_memory;
  }
}

// A reading does not wait for its sensor's alarm if the master never asks for that.
void OverheardUnit::find_unasked(TimePoint now) {
  if (state_.rounds < 2 && !state_.shown.tried) return;
  bool changed = false;
  for (std::size_t i = 0; i < state_.unasked.size(); ++i) {
    const bool unasked = state_.asked_until[i] < now && !settings_.map->points[i].write_only;
    changed = changed || unasked != state_.unasked[i];
    state_.unasked[i] = unasked;
  }
  if (changed) readings_.do_without_gates(state_.unasked);
  changed_ = changed_ || changed;
}

void OverheardUnit::hear_data(const modbus::Overheard& exchange, const modbus::Read& read) {
  if (!state_.shown.up) log_up(bus_, settings_);
  state_.shown.up = true;
  state_.shown.fault = state_.last_fault = {};
  state_.data_at = exchange.at;
  state_.without_data = 0;
  state_.down_logged = false;
  if (exchange.late && !std::exchange(state_.lateness_logged, true))
    spdlog::warn(R"(device "{}" on bus "{}": {})", settings_.name, bus_.name, why_no_data(exchange).en());
  if (exchange.reply.data.empty()) return;
  const auto learning = settings_.pace.max_age ? Duration{} : exchange.learning_until - exchange.at;
  readings_.accept(read, exchange.reply.data, exchange.at, std::max(max_age(exchange.round), learning));
  state_.shown.last_success = std::chrono::system_clock::now();
}

// A master may ask for several missing registers in a row, or for one several times, so time must pass as well.
void OverheardUnit::hear_failure(const modbus::Overheard& exchange) {
  const auto cause = why_no_data(exchange);
  state_.last_fault = exchange.reply.answered() ? modbus::Fault::caused_by(modbus::faults::no_data, cause) : cause;
  const auto round = state_.rhythm.round();
  const auto since_data = exchange.at - state_.data_at.value_or(state_.listening_since);
  if (++state_.without_data >= failures_to_give_up && !is_too_early_to_call_down(exchange.at) && round &&
      since_data >= *round * 5 / 2)
    go_down(state_.last_fault, true);
}

void OverheardUnit::count_write(const std::string& point) {
  changed_ = true;
  ++state_.shown.overheard_writes[point];
}

void OverheardUnit::follow_link(const modbus::Fault& link, TimePoint now) {
  state_.link_down = static_cast<bool>(link);
  if (!link || link.is(modbus::faults::not_opened)) return;
  go_down(modbus::Fault::caused_by(modbus::faults::bus_down, link), false);
  state_.listening_since = now;
  state_.asked_at.reset();
  state_.data_at.reset();
}

void OverheardUnit::keep_time(TimePoint now, const modbus::Fault& master) {
  if (state_.link_down) return;
  changed_ = readings_.expire(now) || changed_;
  if (state_.shown.up && (now - state_.data_at.value_or(now) <= max_age({}) || is_too_early_to_call_down(now))) {
    find_unasked(now);
    const bool overdue = !state_.shown.tried && now - state_.listening_since > three_rounds({});
    state_.shown.tried = state_.shown.tried || overdue;
    changed_ = changed_ || overdue;
  } else if (master) {
    go_down(master, false);
    state_.listening_since = now;
    state_.asked_at.reset();
  } else if (now - state_.asked_at.value_or(state_.listening_since) > max_age({}) + time_to_miss_the_master &&
             !state_.rhythm.is_learning(now)) {
    go_down(modbus::Fault(modbus::faults::unit_not_asked), true);
  } else if (state_.shown.up) {
    go_down(state_.last_fault ? state_.last_fault : modbus::Fault(modbus::faults::unit_not_asked),
            static_cast<bool>(state_.last_fault));
  }
}

void OverheardUnit::go_down(const modbus::Fault& cause, bool own_fault) {
  auto& shown = state_.shown;
  if (own_fault && !state_.down_logged) log_down(bus_, settings_, cause);
  state_.down_logged = own_fault;
  if (!shown.up && shown.tried && shown.fault == cause) return;
  changed_ = true;
  shown.up = false;
  shown.tried = true;
  shown.fault = cause;
  readings_.lose_all();
}

std::shared_ptr<const DeviceSnapshot> OverheardUnit::snapshot() const {
  auto snapshot = std::make_shared<DeviceSnapshot>(state_.shown);
  readings_.fill(*snapshot, snapshot->tried && !snapshot->up);
  if (!snapshot->tried) snapshot->unread = {};
  if (!snapshot->tried || !snapshot->up) return snapshot;
  snapshot->unasked = state_.unasked;
  auto& unread_alarms = snapshot->unread.at(static_cast<std::size_t>(map::Kind::alarm));
  for (const auto alarm : settings_.accepted_alarms) {
    if (!state_.unasked[alarm] || snapshot->values[alarm] || unread_alarms == 0) continue;
    snapshot->accepted_alarms.push_back(alarm);
    --unread_alarms;
  }
  return snapshot;
}

}  // namespace cooling::bus
