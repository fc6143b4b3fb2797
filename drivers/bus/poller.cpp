#include "drivers/bus/poller.hpp"

#include "drivers/bus/bus_log.hpp"
#include "drivers/modbus/faults.hpp"

namespace cooling::bus {
namespace {

using namespace std::chrono_literals;

constexpr Duration longest_wait = 1s;
// The previous master of the line may have left a request unanswered.
constexpr Duration longest_first_listen = 500ms;
// On a full bus, probes get one part of its time for this many that the polls get: 5 %.
constexpr int parts_for_live_units = 19;
// The search for a bad register may spend the share of 45 s in advance.
constexpr Duration urgent_credit = Duration(45s) / (parts_for_live_units + 1);
// After a mute link was opened afresh, even a unit with a long interval is asked this soon.
constexpr Duration poll_after_reopening = 16s;
constexpr const char* stopped = "the bus was stopped by a reload or a shutdown";

}  // namespace

Poller::Poller(BusSettings settings, modbus::Link& link, Observer observer)
    : settings_(std::move(settings)),
      link_(link),
      publisher_(settings_, std::move(observer)),
      master_(link, settings_.master),
      link_state_(modbus::Fault(modbus::faults::not_opened)),
      requests_(
          devices_, [this] { return link_.now(); },
          [this](Device& device, const auto& request, const auto& may_send) {
            return exchange(device, request, may_send);
          }) {
  for (const auto& device : settings_.devices) {
    devices_.push_back(std::make_unique<Device>(device, settings_, master_, silences_));
    publisher_.draft().devices.push_back(devices_.back()->snapshot());
  }
  publisher_.draft().fault = link_state_.fault();
  publisher_.show();
}

void Poller::take_over(const Poller& earlier, bool same_units) {
  master_.take_over(earlier.master_);
  publisher_.draft().traffic = master_.traffic();
  if (same_units) take_over_units(earlier);
  publisher_.show();
}

void Poller::take_over_units(const Poller& earlier) {
  silences_ = earlier.silences_;
  probe_debt_ = earlier.probe_debt_;
  ever_open_ = earlier.ever_open_;
  link_state_ = &link_ == &earlier.link_ ? earlier.link_state_ : LinkState(earlier.link_state_.fault());
  publisher_.take_over_link(earlier.publisher_);
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    const auto same = std::ranges::find_if(
        earlier.devices_, [&](const auto& device) { return device->settings().is_same_unit(settings_.devices[i]); });
    if (same == earlier.devices_.end()) continue;
    devices_[i]->take_over(**same);
    publisher_.draft().devices[i] = devices_[i]->snapshot();
  }
}

void Poller::step() {
  take_requests();
  if (link_state_.is_open()) {
    reopen_if_mute();
    use_line();
  } else {
    open_link();
  }
  const auto now = link_.now();
  for (auto& device : devices_) {
    if (mute_ended_) device->link_opened(now);
    device->keep_time(now);
  }
  mute_ended_ = false;
  publish();
}

void Poller::take_requests() {
  std::unique_lock lock(mutex_);
  auto posted = std::exchange(posted_, {});
  if (std::exchange(release_asked_, false)) requests_.release_line();
  lock.unlock();
  for (auto& request : posted) requests_.add(std::move(request));
}

void Poller::open_link() {
  if (link_.now() < link_state_.retry_at()) {
    if (link_state_.fault()) requests_.fail_all("the link is down: " + link_state_.fault().en());
    wait_until(link_state_.retry_at());
    return;
  }
  const auto fault = master_.open();
  if (interrupted_ && fault) return;
  const auto now = link_.now();
  if (fault) {
    link_state_.failed_to_open(*fault, now);
    tell_devices_of_fault();
    return;
  }
  const bool was_down = static_cast<bool>(link_state_.fault());
  link_state_.opened();
  if (!was_down) return;
  probe_debt_ = {};
  const auto listen =
      std::exchange(ever_open_, true) ? Duration{} : std::min(settings_.master.timeout, longest_first_listen);
  for (auto& device : devices_) device->link_opened(now + listen);
}

void Poller::lose_link(bool promptly) {
  link_.close();
  if (interrupted_) {
    link_state_ = LinkState(link_state_.fault());
  } else if (const auto& fault = master_.open_fault()) {
    link_state_.failed_to_open(*fault, link_.now());
  } else {
    link_state_.hung_up(settings_.port, promptly, link_.now());
  }
  tell_devices_of_fault();
}

void Poller::tell_devices_of_fault() {
  if (!link_state_.fault()) return;
  for (auto& device : devices_) device->link_failed(link_state_.fault());
}

void Poller::reopen_if_mute() {
  const auto now = link_.now();
  if (!silences_.has_lasted(now)) return;
  const auto is_silent = [](const auto& device) { return missed_last(device->reach()); };
  if (!silences_.is_widespread() && !std::ranges::all_of(devices_, is_silent)) return;
  if (silences_.reopen(now)) log_mute(settings_);
  master_.ask_to_reopen();
  for (auto& device : devices_) device->poll_by(is_up(device->reach()) ? now + poll_after_reopening : now);
}

void Poller::use_line() {
  auto* device = next_to_poll();
  if (requests_.serve(device != nullptr, echo_in_doubt())) return;
  bool in_spare_time = false;
  if (link_.now() < requests_.line_kept_until()) {
    wait_until(requests_.next_event());
  } else if (auto* other = device != nullptr && device->in_cycle() ? nullptr : next_to_probe(in_spare_time)) {
    probe(*other, in_spare_time);
  } else if (device != nullptr) {
    poll(*device);
  } else {
    wait_until(next_event());
  }
}

void Poller::wait_until(TimePoint time) {
  const auto began = link_.now();
  if (master_.listen(std::min(time, began + longest_wait)) == modbus::Heard::lost && link_state_.is_open())
    lose_link(true);
  probe_debt_ = std::max(probe_debt_ - (link_.now() - began), Duration::zero());
}

TimePoint Poller::next_event() const {
  const auto paid_at = link_.now() + probe_debt_;
  auto next = requests_.next_event();
  for (const auto& device : devices_) {
    if (!device->is_only_probed()) next = std::min(next, device->ready_at());
    next = std::min(
        {next, std::max(device->probe_at(false), paid_at), std::max(device->probe_at(true), paid_at - urgent_credit)});
  }
  return next;
}

// A cycle that has begun goes on; otherwise the unit that has waited longest is next. After an outage all are due at
// once, and the one whose request may have caused it must not be first again.
Device* Poller::next_to_poll() {
  const auto now = link_.now();
  if (last_asked_ != nullptr && last_asked_->in_cycle() && last_asked_->ready_at() <= now) return last_asked_;
  Device* next = nullptr;
  const auto place = [](const Device& device) {
    return std::tuple(!device.in_cycle(), device.due_at(), device.asked_at());
  };
  for (const auto& device : devices_) {
    if (device->is_only_probed() || device->ready_at() > now) continue;
    if (next == nullptr || place(*device) < place(*next)) next = device.get();
  }
  return next;
}

Device* Poller::next_to_probe(bool& in_spare_time) {
  const auto now = link_.now();
  Device* next = nullptr;
  const auto place = [&](const Device& device) {
    return std::pair(device.probe_at(true) > now, device.probe_at(false));
  };
  for (const auto& device : devices_) {
    if (device->probe_at(false) <= now && (next == nullptr || place(*device) < place(*next))) next = device.get();
  }
  if (next == nullptr) return nullptr;
  const auto over_at = now + next->cost_of_silence();
  in_spare_time = std::ranges::all_of(devices_, [&](const auto& device) {
    return device->is_only_probed() ||
           (device->ready_at() > now && over_at <= device->ready_at() + device->settings().pace.interval / 2);
  });
  const auto credit = next->probe_at(true) <= now ? urgent_credit : Duration::zero();
  return in_spare_time || probe_debt_ <= credit ? next : nullptr;
}

void Poller::poll(Device& device) {
  const auto began = link_.now();
  last_asked_ = &device;
  requests_.poll_was_made();
  device.poll([&](const auto& request) { return exchange(device, request); });
  probe_debt_ = std::max(probe_debt_ - (link_.now() - began) / parts_for_live_units, Duration::zero());
}

void Poller::probe(Device& device, bool in_spare_time) {
  const auto began = link_.now();
  if (device.probe([&](const auto& request) { return exchange(device, request); }) || in_spare_time) return;
  probe_debt_ += link_.now() - began + settings_.master.pause_after_timeout +
                 (device.is_only_probed() ? device.guard() : Duration{});
}

modbus::Reply Poller::exchange(Device& device, const modbus::Request& request, const modbus::MaySend& may_send) {
  const auto began = link_.now();
  auto reply = master_.exchange(request, device.quirks(), device.settings().pace.timeout, may_send, device.guard());
  const auto now = link_.now();
  if (reply.interrupted) return reply;
  for (auto& other : devices_) {
    // However long an unanswered exchange took, it is one missed poll of its own unit.
    other->bus_was_busy(other.get() != &device || reply.answered() ? began : began + device.cost_of_silence(), now);
  }
  if (reply.answered()) {
    mute_ended_ = silences_.answered();
    publisher_.answered(reply.duration);
  } else if (reply.sent) {
    silences_.missed(request.unit, !missed_last(device.reach()), now);
  }
  if (reply.outcome == modbus::Outcome::link) {
    if (reply.duration >= modbus::prompt_hang_up) link_state_.skip_back_off();
    lose_link(reply.duration < modbus::prompt_hang_up && !reply.fault.is(modbus::faults::with_bytes));
  } else if (reply.sent) {
    link_state_.worked();
  }
  return reply;
}

void Poller::publish() {
  bool behind = false;
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    behind = behind || devices_[i]->is_behind();
    if (devices_[i]->take_change()) publisher_.device_changed(i, devices_[i]->snapshot(), link_.now());
  }
  auto& draft = publisher_.draft();
  if (std::exchange(draft.overloaded, behind) != behind) log_overload(settings_, behind);
  log_traffic(settings_, std::exchange(draft.traffic, master_.traffic()), master_.traffic(), echo_logged_);
  publisher_.publish(link_state_.fault(), link_.now());
}

void Poller::post(Request request) {
  std::unique_lock lock(mutex_);
  if (shut_) {
    lock.unlock();
    request.report({.cause = stopped});
    return;
  }
  posted_.push_back(std::move(request));
  link_.wake();
}

void Poller::release_line() {
  const std::lock_guard lock(mutex_);
  release_asked_ = true;
  link_.wake();
}

void Poller::interrupt() {
  interrupted_ = true;
  master_.interrupt();
}

void Poller::shut() {
  {
    const std::lock_guard lock(mutex_);
    shut_ = true;
  }
  take_requests();
  requests_.fail_all(stopped);
}

}  // namespace cooling::bus
