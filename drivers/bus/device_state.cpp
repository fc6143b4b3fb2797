// The part of a device that follows its exchanges and the time: its values, its counters, and whether it is up.
#include <spdlog/spdlog.h>

#include "drivers/bus/device.hpp"
#include "drivers/modbus/faults.hpp"

namespace cooling::bus {
namespace {

namespace faults = modbus::faults;
using modbus::Fault;

// For this long in a poll, a unit is asked again after a miss that a neighbour may have caused.
constexpr Duration longest_excuse = std::chrono::seconds(3);

}  // namespace

Device::Asked Device::ask(const modbus::Read& read, const Exchange& exchange, MissCounts miss_counts,
                          Duration slow_extra) {
  const auto request = request_for(read);
  Asked asked{exchange(request)};
  const auto& reply = asked.reply;
  asked.again = reply.interrupted;
  if (reply.interrupted) return asked;
  count(request, reply);
  if (reply.outcome == modbus::Outcome::ok) {
    readings_.accept(read, reply.data, now(), {}, slow_extra);
    state_.last_data = now();
    state_.shown.last_success = std::chrono::system_clock::now();
  }
  asked.again = miss_counts == MissCounts::unless_excused && is_excused(reply);
  // A gateway that still waits for a neighbour may drop the request. The unit then keeps the line and needs no rest,
  // or that neighbour would get in before it every time.
  const bool dropped = reply.outcome == modbus::Outcome::timeout && bus_.master.transport == modbus::Transport::tcp &&
                       silences_.came_right_before(settings_.address, now() - reply.duration);
  if (asked.again) state_.not_before = dropped ? now() : now() + guard();
  if (!asked.again && (miss_counts != MissCounts::never || reply.answered())) follow(reply);
  return asked;
}

bool Device::is_excused(const modbus::Reply& reply) {
  const bool busy_gateway = reply.busy() && bus_.master.transport == modbus::Transport::tcp;
  const bool was_well = !missed_last(reach()) && state_.shown.last_success;
  if ((reply.answered() && !busy_gateway) || !was_well) return false;
  if (!silences_.may_have_spoiled(settings_.address, now() - reply.duration)) return false;
  state_.excused_since = state_.excused_since.value_or(now());
  return now() - *state_.excused_since < longest_excuse;
}

void Device::count(const modbus::Request& request, const modbus::Reply& reply) {
  changed_ = true;
  state_.asked_at = now();
  state_.refusal_needs_proof = false;
  ++state_.shown.requests;
  ++state_.shown.outcomes.at(static_cast<std::size_t>(reply.outcome));
  if (reply.outcome == modbus::Outcome::ok) return;
  spdlog::debug(R"(device "{}": {} to {})", settings_.name, describe(reply), modbus::to_hex(message(request)));
  if (reply.sent && !reply.answered()) state_.not_before = now() + guard();
  // The bus's own fault says more than that the link failed once again.
  if (reply.outcome == modbus::Outcome::link && state_.last_fault.is(faults::bus_down)) return;
  const bool converted = bus_.master.transport == modbus::Transport::tcp;
  state_.last_fault =
      reply.outcome != modbus::Outcome::exception
          ? fault_of(reply)
          : Fault::caused_by(converted ? faults::no_data_through_gateway : faults::no_data, fault_of(reply));
}

void Device::follow(const modbus::Reply& reply) {
  const auto without_data = reply.answered() ? ReachEvent::answered : ReachEvent::missed;
  const auto before =
      std::exchange(state_.reach, next_reach(reach(), reply.data.empty() ? without_data : ReachEvent::data));
  if (before == Reach::only_probed && !is_only_probed()) {
    schedule_.start_over(now());
    state_.freshness = Freshness(now());
    state_.due = now();
  }
  if (!reply.data.empty()) {
    if (!is_up(before)) spdlog::info(R"(device "{}" on bus "{}" is up)", settings_.name, bus_.name);
    state_.last_fault = state_.shown.fault = {};
    state_.reported_down = false;
  } else if (is_only_probed()) {
    lose_values();
  } else if (!is_up(reach()) && state_.last_fault) {
    state_.shown.fault = state_.last_fault;
  }
}

void Device::bus_was_busy(TimePoint from, TimePoint to) {
  if (const auto ready = std::max(from, ready_at()); ready < to) state_.freshness.waited_for_turn(to - ready);
}

void Device::keep_time(TimePoint now) {
  if (is_only_probed()) return;
  // A poll that goes unanswered takes its timeout and guard, even where the interval is shorter.
  const auto silence = cost_of_silence();
  const auto unanswered = silence + guard() + bus_.master.line.wire_time(modbus::largest_frame);
  const auto cutoff = state_.freshness.cutoff(now, std::max(settings_.pace.interval, unanswered), silence);
  changed_ = readings_.expire(cutoff) || changed_;
  if (state_.last_data < cutoff) lose_values();
}

void Device::lose_values() {
  changed_ = true;
  state_.reach = next_reach(reach(), ReachEvent::values_lost);
  state_.shown.tried = true;
  state_.shown.fault = state_.last_fault ? state_.last_fault : Fault(faults::not_polled);
  state_.freshness = Freshness(now());
  readings_.lose_all();
  if (state_.shown.fault.is(faults::bus_down) || std::exchange(state_.reported_down, true)) return;
  spdlog::warn(R"(device "{}" at address {} on bus "{}" is down: {})", settings_.name, settings_.address, bus_.name,
               state_.shown.fault.en());
}

void Device::link_opened(TimePoint not_before) {
  state_.not_before = std::max(state_.not_before, not_before);
  state_.reach = next_reach(reach(), ReachEvent::link_opened);
  if (missed_last(reach())) poll_by(not_before);
  if (is_up(reach())) return;
  state_.due = not_before;
  schedule_.start_over(now());
  state_.freshness = Freshness(now());
}

void Device::link_failed(const Fault& cause) {
  state_.late_cycles = 0;
  state_.last_fault = Fault::caused_by(faults::bus_down, cause);
  lose_values();
}

// Only an exception that says so shows that the unit lacks the address.
void Device::report_refusal(const modbus::Read& read, const Fault& fault) {
  if (!state_.reported_reads.emplace(read.table, read.address).second) return;
  const bool lacks =
      fault.is(faults::illegal_function) || fault.is(faults::illegal_address) || fault.is(faults::illegal_value);
  const auto remark = lacks ? fmt::format("is {} the right map?", settings_.map->name) : "it answers other reads";
  spdlog::warn(R"(device "{}" refuses a read of {} from {} address {} (0x{:04X}): {}; {})", settings_.name, read.count,
               name(read.table), read.address, read.address, fault.is(faults::no_answer) ? "no answer" : fault.en(),
               remark);
}

std::shared_ptr<const DeviceSnapshot> Device::snapshot() const {
  auto snapshot = std::make_shared<DeviceSnapshot>(state_.shown);
  snapshot->up = is_up(reach());
  readings_.fill(*snapshot, snapshot->tried && !snapshot->up);
  return snapshot;
}

}  // namespace cooling::bus
