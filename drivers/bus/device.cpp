#include "drivers/bus/device.hpp"

#include "drivers/bus/bus_log.hpp"
#include "drivers/modbus/faults.hpp"

namespace cooling::bus {
namespace {

using modbus::Outcome;

// However long the interval is, a read that may have been refused is looked into this soon.
constexpr Duration follow_up = std::chrono::seconds(5);

// For this long in a poll, a unit is asked again after a miss that a neighbour may have caused.
constexpr Duration longest_excuse = std::chrono::seconds(3);

// After these the unit is still listening, and the cycle goes on.
bool lets_cycle_go_on(const modbus::Reply& reply) { return reply.answered() || reply.outcome == Outcome::crc; }

}  // namespace

Device::Device(const DeviceSettings& settings, const BusSettings& bus, const modbus::Master& master,
               const Silences& silences)
    : settings_(settings),
      bus_(bus),
      master_(master),
      silences_(silences),
      quirks_(settings.map->dialect.quirks),
      status_(settings, bus, now()),
      schedule_(settings, bus.master.line, status_.readings().slots(), [this](const auto& read, const auto& fault) {
        if (state_.reported_reads.emplace(read.table, read.address).second) log_refusal(settings_, read, fault);
      }) {
  quirks_.silence = std::max(quirks_.silence, settings.pace.silence);
}

void Device::take_over(const Device& earlier) {
  state_ = earlier.state_;
  const bool same_pace = settings_.pace == earlier.settings_.pace;
  const bool same_plan = schedule_.take_over(earlier.schedule_);
  status_.take_over(earlier.status_, same_pace && same_plan, now());
  if (same_pace && same_plan) return;
  schedule_.start_over(now());
  state_.late_cycles = 0;
  poll_by(now());
}

Duration Device::cost_of_silence() const {
  return master_.timeout_for(settings_.address, settings_.pace.timeout) + bus_.master.pause_after_timeout;
}

void Device::poll(const Exchange& exchange) {
  if (!in_cycle()) begin_cycle();
  if (in_cycle()) {
    go_on_with_cycle(exchange);
  } else if (const auto read = unmistakable_read()) {
    // With every read refused, a short one still shows whether the unit is there.
    ask_short(*read, exchange, MissCounts::always);
  } else {
    wait_to_be_clear(schedule_.current().read);
  }
  if (!in_cycle()) status_.poll_ended();
}

// A missed cycle is not made up for, so that a bus that is too slow serves its units in turn.
void Device::begin_cycle() {
  const auto interval = settings_.pace.interval;
  const auto began = now();
  const auto lateness = began - state_.due;
  auto& late_cycles = state_.late_cycles;
  if (interval > Duration::zero() && lateness > interval) late_cycles = std::min(late_cycles + 1, 2U);
  if (lateness <= interval / 2 || (lateness <= interval && late_cycles < 2)) late_cycles = 0;
  state_.due = std::max(state_.due + interval, began);
  state_.excused_since.reset();
  state_.detour_refused = false;
  status_.freshness().poll_began(began);
  schedule_.begin_cycle(began);
}

// A read that failed last time is preceded by a short one, whose data shows that the unit itself is well.
void Device::go_on_with_cycle(const Exchange& exchange) {
  const auto planned = schedule_.current();
  const bool detoured = std::exchange(state_.detour_refused, false);
  auto read = schedule_.current_is_suspect() && !detoured ? unmistakable_read(planned.read) : std::nullopt;
  if (!read) read = read_towards(planned.read, true);
  if (!read) return wait_to_be_clear(planned.read);
  const bool detour = *read != planned.read;
  if (detour && detoured) return schedule_.skip();
  const auto [reply, again, blank] = detour ? ask_short(*read, exchange, MissCounts::unless_excused)
                                            : ask_planned(planned, exchange, MissCounts::unless_excused);
  if (again || reply.outcome == Outcome::ok || !in_cycle()) return;
  if (!lets_cycle_go_on(reply) || (detour && reply.busy())) return schedule_.abandon_cycle();
  state_.detour_refused = detour;
  if (!detour && schedule_.current().read == planned.read) schedule_.skip();
}

TimePoint Device::probe_at(bool urgent_only) const {
  if (is_only_probed()) return urgent_only ? TimePoint::max() : ready_at();
  if (in_cycle()) return TimePoint::max();
  // A poll that is due by then brings the same proof.
  if (state_.refusal_needs_proof) return due_at() > free_at() ? free_at() : TimePoint::max();
  return state_.may_search ? std::max(free_at(), schedule_.trial_at(urgent_only)) : TimePoint::max();
}

bool Device::probe(const Exchange& exchange) {
  if (is_only_probed()) return probe_while_down(exchange);
  if (!std::exchange(state_.refusal_needs_proof, false)) return make_trial(exchange);
  const auto read = unmistakable_read();
  return !read || ask_short(*read, exchange, MissCounts::always).reply.outcome == Outcome::ok;
}

bool Device::probe_while_down(const Exchange& exchange) {
  const auto began = now();
  // Any answer ends probing, even one that cannot be paired.
  const auto read = unmistakable_read();
  if (ask_short(read ? *read : any_short_read(), exchange, MissCounts::always).reply.answered()) return true;
  // Some units and gateways miss the request after an unanswered one, so no probe always takes that place.
  const bool shift = !state_.probe_was_shifted && silences_.came_right_before(settings_.address, began);
  state_.probe_was_shifted = shift;
  state_.due = began + settings_.pace.interval + (shift ? settings_.pace.interval / 2 : Duration{});
  return false;
}

bool Device::make_trial(const Exchange& exchange) {
  const auto trial = schedule_.next_trial(now());
  const auto read = read_towards(trial.read, true);
  if (!read) {
    schedule_.postpone(trial.read, master_.late_replies().clear_at(request_for(trial.read)));
    return true;
  }
  const auto asked = *read == trial.read ? ask_planned(trial, exchange, MissCounts::never)
                                         : ask_short(*read, exchange, MissCounts::always);
  return asked.reply.outcome == Outcome::ok;
}

Device::Asked Device::ask_short(const modbus::Read& read, const Exchange& exchange, MissCounts miss_counts) {
  auto asked = ask(read, exchange, miss_counts);
  state_.may_search = asked.reply.outcome == Outcome::ok;
  if (state_.may_search) {
    state_.good_read = read;
    schedule_.gave_data(read, now());
  } else if (!asked.again) {
    // While the unit still answers, the fault may lie with the place that was picked.
    if (asked.reply.answered() && (state_.good_read || state_.turn == 0)) poll_by(now() + follow_up);
    state_.good_read.reset();
    ++state_.turn;
  }
  return asked;
}

Device::Asked Device::ask_planned(const Schedule::Planned& planned, const Exchange& exchange, MissCounts miss_counts) {
  const auto& pace = settings_.pace;
  auto asked =
      ask(planned.read, exchange, miss_counts, planned.slow ? pace.settings_interval - pace.interval / 2 : Duration{});
  const bool ok = asked.reply.outcome == Outcome::ok;
  state_.may_search = ok || asked.reply.address_refused();
  if (asked.blank && in_cycle()) {
    // A slow read stays due.
    schedule_.skip();
  } else if (ok) {
    schedule_.succeeded(planned.read, now());
    schedule_.gave_data(planned.read, now());
  } else if (!asked.again) {
    const auto to_go = schedule_.failed(planned.read, asked.reply, now());
    state_.refusal_needs_proof = to_go == 0U;
    // A unit that stays silent is no refusal, and keeps its values for three polls at its own pace.
    if (to_go && reach() != Reach::missed_twice)
      poll_by(now() + (to_go != 0U && schedule_.suspects_a_refusal() ? 2 * guard() : follow_up));
  }
  return asked;
}

std::optional<modbus::Reply> Device::read_afresh(const modbus::Read& read, const Exchange& exchange) {
  const auto next = read_towards(read, false);
  if (!next) {
    wait_to_be_clear(read);
    return std::nullopt;
  }
  if (*next == read) {
    auto asked = ask(read, exchange, MissCounts::always);
    if (!asked.blank) return std::move(asked.reply);
    return modbus::Reply{
        .outcome = Outcome::malformed, .withheld = true, .fault = modbus::Fault(modbus::faults::zeros)};
  }
  auto reply = ask_short(*next, exchange, MissCounts::always).reply;
  return reply.outcome != Outcome::ok ? std::optional(std::move(reply)) : std::nullopt;
}

modbus::Reply Device::write(const modbus::Request& request, const Exchange& exchange) {
  auto reply = exchange(request);
  if (!reply.sent) return reply;
  count(request, reply);
  update_reach(reply);
  return reply;
}

std::vector<modbus::Read> Device::reads_for(const std::vector<std::size_t>& points) const {
  std::vector<modbus::Read> spans;
  for (const auto& slot : status_.readings().slots()) {
    if (std::ranges::find(points, slot.point) != points.end()) spans.push_back(slot.span);
  }
  // With nothing to read, any short read shows that the unit is there and whether the adapter echoes.
  if (spans.empty()) return {any_short_read()};
  return plan_reads(*settings_.map, std::move(spans), {bus_.master.line, settings_.max_gap, {}});
}

modbus::Read Device::any_short_read() const {
  if (state_.good_read) return *state_.good_read;
  return *schedule_.short_read(state_.turn, [](const auto& /*read*/) { return true; });
}

std::optional<modbus::Read> Device::unmistakable_read(const std::optional<modbus::Read>& other_than) const {
  const auto time = now();
  const auto suits = [&](const modbus::Read& read) {
    return read != other_than && master_.late_replies().clear_at(request_for(read)) <= time;
  };
  return state_.good_read && suits(*state_.good_read) ? state_.good_read : schedule_.short_read(state_.turn, suits);
}

// While a late reply could pass for the wanted one, a read of another length goes first. Nothing if there is none.
std::optional<modbus::Read> Device::read_towards(const modbus::Read& wanted, bool may_repeat) const {
  const auto& late = master_.late_replies();
  if (late.clear_at(request_for(wanted)) <= now()) return wanted;
  if (const auto other = unmistakable_read()) return other;
  return may_repeat && !late.would_mislead(request_for(wanted), now()) ? std::optional(wanted) : std::nullopt;
}

void Device::wait_to_be_clear(const modbus::Read& read) {
  state_.not_before = master_.late_replies().clear_at(request_for(read));
}

Device::Asked Device::ask(const modbus::Read& read, const Exchange& exchange, MissCounts miss_counts,
                          Duration slow_extra) {
  const auto request = request_for(read);
  Asked asked{exchange(request)};
  const auto& reply = asked.reply;
  asked.again = reply.interrupted;
  if (reply.interrupted) return asked;
  count(request, reply);
  if (reply.outcome == modbus::Outcome::ok) asked.blank = !status_.accept(read, reply.data, now(), slow_extra);
  asked.again = miss_counts == MissCounts::unless_excused && is_excused(reply);
  // A gateway that still waits for a neighbour may drop the request. The unit then keeps the line and needs no rest,
  // or that neighbour would get in before it every time.
  const bool dropped = reply.outcome == modbus::Outcome::timeout && bus_.master.transport == modbus::Transport::tcp &&
                       silences_.came_right_before(settings_.address, now() - reply.duration);
  if (asked.again) state_.not_before = dropped ? now() : now() + guard();
  if (!asked.again && (miss_counts != MissCounts::never || reply.answered())) update_reach(reply);
  return asked;
}

bool Device::is_excused(const modbus::Reply& reply) {
  const bool busy_gateway = reply.busy() && bus_.master.transport == modbus::Transport::tcp;
  if ((reply.answered() && !busy_gateway) || !status_.was_well()) return false;
  if (!silences_.may_have_spoiled(settings_.address, now() - reply.duration)) return false;
  state_.excused_since = state_.excused_since.value_or(now());
  return now() - *state_.excused_since < longest_excuse;
}

void Device::count(const modbus::Request& request, const modbus::Reply& reply) {
  status_.count(request, reply);
  state_.asked_at = now();
  state_.refusal_needs_proof = false;
  if (reply.sent && !reply.answered()) state_.not_before = now() + guard();
}

void Device::update_reach(const modbus::Reply& reply) {
  const auto before = reach();
  status_.update_reach(reply, now());
  // It lost its settings with its other values.
  if (!is_up(before) && is_up(reach())) schedule_.make_slow_reads_due(now());
  if (before != Reach::only_probed || is_only_probed()) return;
  schedule_.start_over(now());
  state_.due = now();
}

void Device::bus_was_busy(TimePoint from, TimePoint to) {
  if (const auto ready = std::max(from, ready_at()); ready < to) status_.freshness().waited_for_turn(to - ready);
}

void Device::keep_time(TimePoint now) {
  if (is_only_probed()) return;
  // A poll that goes unanswered takes its timeout and guard, even where the interval is shorter.
  const auto unanswered = cost_of_silence() + guard() + bus_.master.line.wire_time(modbus::largest_frame);
  status_.expire(now, std::max(settings_.pace.interval, unanswered), cost_of_silence());
}

void Device::link_opened(TimePoint not_before) {
  state_.not_before = std::max(state_.not_before, not_before);
  status_.link_opened(now());
  if (missed_last(reach())) poll_by(not_before);
  if (is_up(reach())) return;
  state_.due = not_before;
  schedule_.start_over(now());
}

void Device::link_failed(const modbus::Fault& cause) {
  state_.late_cycles = 0;
  status_.link_failed(cause, now());
}

}  // namespace cooling::bus
