#include "drivers/agent/poller.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "drivers/agent/faults.hpp"
#include "drivers/modbus/faults.hpp"

namespace cooling::agent {
namespace {

using source::Fault;
using source::ReachEvent;

// A network sets no pace, as a serial line does.
constexpr Duration shortest_interval = std::chrono::milliseconds(50);

Duration period_of(const source::DeviceSettings& device) { return std::max(device.pace.interval, shortest_interval); }

}  // namespace

Poller::Poller(Settings settings, snmp::Channel& channel, source::Observer observer)
    : settings_(std::move(settings)), channel_(channel), publisher_(settings_, std::move(observer)) {
  const auto start = channel_.now();
  for (const auto& device : settings_.devices) {
    units_.push_back({device,
                      UnitReader(*this, *device.map, device.agent_address, settings_.credentials.version,
                                 device.pace.timeout, device.pace.settings_interval),
                      {Readings(*device.map), source::Freshness(start), {.fault = Fault(modbus::faults::not_tried)}},
                      start});
    publisher_.draft().devices.push_back(snapshot_of(units_.back()));
  }
  link_fault_ = publisher_.draft().fault = Fault(modbus::faults::not_opened);
  publisher_.show();
}

void Poller::take_over(const Poller& earlier) {
  if (earlier.settings_.port != settings_.port) return;
  publisher_.take_over_link(earlier.publisher_);
  publisher_.draft().traffic = earlier.publisher_.draft().traffic;
  link_fault_ = earlier.link_fault_;
  for (std::size_t i = 0; i < units_.size(); ++i) {
    auto& unit = units_[i];
    const auto same = std::ranges::find_if(
        earlier.units_, [&](const Unit& other) { return other.settings.is_same_unit(unit.settings); });
    if (same == earlier.units_.end()) continue;
    unit.status = same->status;
    unit.status.freshness.go_on_from(now());
    publisher_.draft().devices[i] = snapshot_of(unit);
  }
  publisher_.show();
}

TimePoint Poller::next_due() const { return std::ranges::min_element(units_, {}, &Unit::due)->due; }

void Poller::poll() {
  auto& unit = *std::ranges::min_element(units_, {}, &Unit::due);
  polled_ = &unit;
  unit.status.freshness.poll_began(now());
  const auto readings = unit.reader.read(agent_lost_);
  const auto& lost = unit.reader.reader().lost();
  if (lost && lost->status == snmp::Status::interrupted) return;
  agent_lost_ = lost.has_value();
  auto fault = lost ? fault_of_lost(*lost, settings_.port, settings_.credentials) : Fault();
  link_fault_ = lost && is_link_failure(*lost) ? fault : Fault();
  if (link_fault_) fault = Fault::caused_by(modbus::faults::bus_down, link_fault_);
  const auto& map = *unit.settings.map;
  if (is_cut_off(map, readings)) {
    fail(unit, ReachEvent::values_lost, unit_cut_off());
  } else if (has_data(map, readings)) {
    take(unit, readings);
  } else if (lost) {
    fail(unit, ReachEvent::missed, fault);
  } else {
    const auto& refusal = unit.reader.reader().refusal();
    fail(unit, refusal ? ReachEvent::answered : ReachEvent::values_lost, fault_of_empty(refusal, map));
  }
  publisher_.draft().overloaded =
      !lost && unit.settings.pace.interval > Duration::zero() && now() - unit.due > period_of(unit.settings);
  end_poll(unit);
  // The other units that are due need not each wait for the same dead agent.
  for (auto& other : units_) {
    if (!lost || &other == &unit || other.due > now()) continue;
    other.status.freshness.poll_began(now());
    fail(other, ReachEvent::missed, fault);
    end_poll(other);
  }
  publish();
}

snmp::Reply Poller::exchange(const snmp::Request& request, Duration timeout) {
  const auto began = now();
  auto reply = channel_.exchange(request, timeout);
  if (reply.status == snmp::Status::interrupted) return reply;
  const auto taken = now() - began;
  const bool answered = is_answer(reply.status);
  auto& status = polled_->status;
  ++status.shown.requests;
  ++status.shown.outcomes.at(static_cast<std::size_t>(outcome_of(reply.status)));
  publisher_.draft().traffic.busy += taken;
  for (auto& unit : units_) {
    if (answered || (&unit != polled_ && !agent_lost_)) unit.status.freshness.waited_for_turn(taken);
  }
  if (answered) {
    publisher_.answered(taken);
  } else {
    status.last_fault = fault_of_lost(reply, settings_.port, settings_.credentials);
    publish();
  }
  return reply;
}

void Poller::take(Unit& unit, const std::vector<Reading>& readings) {
  auto& status = unit.status;
  if (!is_up(status.reach)) spdlog::info(R"(device "{}" on bus "{}" is up)", unit.settings.name, settings_.name);
  status.reach = next_reach(status.reach, ReachEvent::data);
  status.readings.accept(*unit.settings.map, readings, now());
  status.last_data = now();
  status.shown.last_success = std::chrono::system_clock::now();
  status.last_fault = status.shown.fault = {};
  status.reported_down = false;
}

void Poller::fail(Unit& unit, ReachEvent event, const Fault& fault) {
  auto& status = unit.status;
  status.last_fault = fault;
  status.reach = next_reach(status.reach, event);
  if (!is_up(status.reach) || link_fault_) lose_values(unit);
}

void Poller::end_poll(Unit& unit) {
  unit.status.freshness.poll_ended();
  unit.status.shown.tried = unit.changed = true;
  unit.due = std::max(unit.due + period_of(unit.settings), now());
}

void Poller::lose_values(Unit& unit) {
  auto& status = unit.status;
  status.reach = next_reach(status.reach, ReachEvent::values_lost);
  status.readings.expire(TimePoint::max());
  status.shown.fault = status.last_fault ? status.last_fault : Fault(modbus::faults::not_polled);
  unit.changed = true;
  if (link_fault_ && status.shown.fault.is(modbus::faults::bus_down)) return;
  if (std::exchange(status.reported_down, true)) return;
  spdlog::warn(R"(device "{}" on bus "{}" is down: {})", unit.settings.name, settings_.name, status.shown.fault.en());
}

void Poller::publish() {
  for (std::size_t i = 0; i < units_.size(); ++i) {
    auto& unit = units_[i];
    auto& status = unit.status;
    // A lost datagram or two must not cost a poll.
    const auto cutoff = status.freshness.cutoff(now(), period_of(unit.settings), unit.settings.pace.timeout);
    unit.changed = status.readings.expire(cutoff) || unit.changed;
    if (is_up(status.reach) && status.last_data < cutoff) lose_values(unit);
    if (std::exchange(unit.changed, false)) publisher_.device_changed(i, snapshot_of(unit), now());
  }
  publisher_.publish(link_fault_, now());
}

std::shared_ptr<const source::DeviceSnapshot> Poller::snapshot_of(const Unit& unit) {
  auto snapshot = std::make_shared<source::DeviceSnapshot>(unit.status.shown);
  snapshot->up = is_up(unit.status.reach);
  unit.status.readings.fill(*unit.settings.map, *snapshot);
  return snapshot;
}

}  // namespace cooling::agent
