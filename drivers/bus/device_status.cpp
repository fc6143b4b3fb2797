#include "drivers/bus/device_status.hpp"

#include <spdlog/spdlog.h>

#include "drivers/bus/bus_log.hpp"
#include "drivers/modbus/faults.hpp"

namespace cooling::bus {

namespace faults = modbus::faults;
using modbus::Fault;

DeviceStatus::DeviceStatus(const DeviceSettings& settings, const BusSettings& bus, TimePoint now)
    : settings_(settings),
      bus_(bus),
      readings_(*settings.map),
      state_{.shown = {.fault = Fault(faults::not_tried)}, .freshness = Freshness(now)} {}

void DeviceStatus::take_over(const DeviceStatus& earlier, bool same_polls, TimePoint now) {
  state_ = earlier.state_;
  readings_.take_over(earlier.readings_, same_polls ? TimePoint::max() : now);
  if (!same_polls) state_.freshness.go_on_from(now);
}

void DeviceStatus::count(const modbus::Request& request, const modbus::Reply& reply) {
  changed_ = true;
  ++state_.shown.requests;
  ++state_.shown.outcomes.at(static_cast<std::size_t>(reply.outcome));
  if (reply.outcome == modbus::Outcome::ok) return;
  spdlog::debug(R"(device "{}": {} to {})", settings_.name, describe(reply), modbus::to_hex(message(request)));
  // The bus's own fault says more than that the link failed once again.
  if (reply.outcome == modbus::Outcome::link && state_.last_fault.is(faults::bus_down)) return;
  const bool converted = bus_.master.transport == modbus::Transport::tcp;
  state_.last_fault =
      reply.outcome != modbus::Outcome::exception
          ? fault_of(reply)
          : Fault::caused_by(converted ? faults::no_data_through_gateway : faults::no_data, fault_of(reply));
}

bool DeviceStatus::accept(const modbus::Read& read, modbus::ByteView data, TimePoint now, Duration slow_extra) {
  state_.last_data = now;
  state_.shown.last_success = std::chrono::system_clock::now();
  return readings_.accept(read, data, now, {}, slow_extra);
}

void DeviceStatus::update_reach(const modbus::Reply& reply, TimePoint now) {
  const auto without_data = reply.answered() ? ReachEvent::answered : ReachEvent::missed;
  const auto before =
      std::exchange(state_.reach, next_reach(reach(), reply.data.empty() ? without_data : ReachEvent::data));
  if (before == Reach::only_probed && reach() != before) state_.freshness = Freshness(now);
  if (!reply.data.empty()) {
    if (!is_up(before)) log_up(bus_, settings_);
    state_.last_fault = state_.shown.fault = {};
    state_.reported_down = false;
  } else if (reach() == Reach::only_probed) {
    lose_values(now);
  } else if (!is_up(reach()) && state_.last_fault) {
    state_.shown.fault = state_.last_fault;
  }
}

void DeviceStatus::poll_ended() {
  state_.freshness.poll_ended();
  changed_ = !std::exchange(state_.shown.tried, true) || changed_;
}

void DeviceStatus::expire(TimePoint now, Duration period, Duration grace) {
  const auto cutoff = state_.freshness.cutoff(now, period, grace);
  changed_ = readings_.expire(cutoff) || changed_;
  if (state_.last_data < cutoff) lose_values(now);
}

void DeviceStatus::lose_values(TimePoint now) {
  changed_ = true;
  state_.reach = next_reach(reach(), ReachEvent::values_lost);
  state_.shown.tried = true;
  state_.shown.fault = state_.last_fault ? state_.last_fault : Fault(faults::not_polled);
  state_.freshness = Freshness(now);
  readings_.lose_all();
  if (state_.shown.fault.is(faults::bus_down) || std::exchange(state_.reported_down, true)) return;
  log_down(bus_, settings_, state_.shown.fault);
}

void DeviceStatus::link_opened(TimePoint now) {
  state_.reach = next_reach(reach(), ReachEvent::link_opened);
  if (!is_up(reach())) state_.freshness = Freshness(now);
}

void DeviceStatus::link_failed(const Fault& cause, TimePoint now) {
  state_.last_fault = Fault::caused_by(faults::bus_down, cause);
  lose_values(now);
}

std::shared_ptr<const DeviceSnapshot> DeviceStatus::snapshot() const {
  auto snapshot = std::make_shared<DeviceSnapshot>(state_.shown);
  snapshot->up = is_up(reach());
  readings_.fill(*snapshot, snapshot->tried && !snapshot->up);
  return snapshot;
}

}  // namespace cooling::bus
