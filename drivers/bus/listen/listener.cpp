#include "drivers/bus/listen/listener.hpp"

#include <spdlog/spdlog.h>

#include "drivers/modbus/faults.hpp"
#include "drivers/modbus/listen/listening_faults.hpp"

namespace cooling::bus {
namespace {

using namespace std::chrono_literals;

constexpr Duration listening_step = 100ms;
// A full line brings hundreds of exchanges a second, and each snapshot has its units judged.
constexpr Duration publishing_period = 50ms;
// A connection may have gone mute, or another program may have changed the port's settings.
constexpr Duration reopen_silent_link_every = 15s;
// A server that turns us away lets us connect first.
constexpr Duration proven_connection = 1s;

modbus::StreamPairing::Settings pairing_settings(const BusSettings& bus) {
  modbus::StreamPairing::Settings settings{.line = bus.master.line, .timeout = bus.master.timeout};
  for (const auto& device : bus.devices) {
    settings.unit_timeouts[device.address] = device.pace.timeout;
    settings.sync_bytes = std::max(settings.sync_bytes, device.map->dialect.quirks.sync_bytes);
  }
  return settings;
}

}  // namespace

Listener::Listener(BusSettings settings, modbus::Receiver& link, Observer observer)
    : settings_(std::move(settings)),
      link_(link),
      publisher_(settings_, std::move(observer)),
      link_state_(modbus::Fault(modbus::faults::not_opened)),
      pairing_(pairing_settings(settings_)),
      master_{.heard_at = link.now()} {
  units_.reserve(settings_.devices.size());
  for (const auto& device : settings_.devices)
    publisher_.draft().devices.push_back(units_.emplace_back(device, settings_, link.now()).snapshot());
  publisher_.draft().fault = link_state_.fault();
  publisher_.show();
}

void Listener::take_over(const Listener& earlier, bool same_units) {
  if (!same_units) return;
  const bool same_link = &link_ == &earlier.link_;
  link_state_ = same_link ? earlier.link_state_ : LinkState(earlier.link_state_.fault());
  pairing_ = earlier.pairing_;
  pairing_.change_settings(pairing_settings(settings_));
  master_ = earlier.master_;
  opened_at_ = earlier.opened_at_;
  auto& draft = publisher_.draft();
  draft = earlier.publisher_.draft();
  draft.devices = snapshot().devices;
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const auto same = std::ranges::find_if(
        earlier.units_, [&](const auto& unit) { return unit.settings().is_same_unit(settings_.devices[i]); });
    if (same == earlier.units_.end()) continue;
    units_[i].take_over(*same, link_.now());
    draft.devices[i] = units_[i].snapshot();
  }
  publisher_.show();
}

void Listener::step() {
  if (link_state_.is_open()) {
    listen();
  } else if (link_.now() >= link_state_.retry_at()) {
    open_link();
  } else {
    link_.receive(heard_, std::min(link_state_.retry_at(), link_.now() + listening_step));
  }
  const auto now = link_.now();
  if (now - published_at_ < publishing_period) return;
  published_at_ = now;
  watch_master(now);
  for (auto& unit : units_) unit.keep_time(now, master_.fault);
  publish();
}

void Listener::open_link() {
  const auto fault = link_.open();
  opened_at_ = link_.now();
  pairing_.interrupt();
  if (fault) {
    link_state_.failed_to_open(*fault, opened_at_);
  } else {
    link_state_.opened();
  }
}

void Listener::listen() {
  heard_.clear();
  const auto event = link_.receive(heard_, link_.now() + listening_step);
  const auto now = link_.now();
  for (const auto& exchange : pairing_.hear(heard_, now)) take(exchange);
  const bool proven = now - opened_at_ > proven_connection;
  if (proven) link_state_.worked();
  if (event == modbus::Heard::lost) {
    link_.close();
    link_state_.hung_up(settings_.port, !proven, now);
  } else if (master_.fault && now - std::max(opened_at_, master_.heard_at) > reopen_silent_link_every) {
    open_link();
  }
}

void Listener::take(const modbus::Overheard& exchange) {
  master_.rhythm.heard(exchange);
  const auto& request = exchange.request;
  publisher_.draft().traffic.busy +=
      settings_.master.line.wire_time(message(request).size() + 2) + exchange.reply.duration;
  if (is_write(request.function)) return writes_.hear(exchange, settings_, units_);
  for (auto& unit : units_) {
    if (unit.settings().address != request.unit) continue;
    unit.hear_read(exchange);
    if (exchange.reply.answered()) publisher_.answered(exchange.reply.duration);
  }
}

// While the link is down nothing is known of the master, and its time to ask starts afresh.
void Listener::watch_master(TimePoint now) {
  const auto& counts = pairing_.counts();
  const auto& link_fault = link_state_.fault();
  for (auto& unit : units_) unit.follow_link(link_fault, now);
  if (link_fault || counts.requests != master_.counts.requests) {
    if (master_.fault && !link_fault) spdlog::info(R"(the other master of bus "{}" is asking again)", settings_.name);
    master_.heard_at = now;
    master_.counts = counts;
    master_.fault = {};
  } else if (now - master_.heard_at > patience() && !master_.rhythm.is_learning(now)) {
    auto fault = why_no_requests(master_.counts, counts);
    if (fault != master_.fault) spdlog::error(R"(bus "{}": {})", settings_.name, fault.en());
    master_.fault = std::move(fault);
  }
}

// A site that allows old values for every unit expects a master that slow.
Duration Listener::patience() const {
  auto shortest_age = Duration::max();
  for (const auto& device : settings_.devices) shortest_age = std::min(shortest_age, device.pace.max_age.value_or(0s));
  return std::max(three_rounds(master_.rhythm.round()), shortest_age);
}

void Listener::publish() {
  for (std::size_t i = 0; i < units_.size(); ++i) {
    if (units_[i].take_change()) publisher_.device_changed(i, units_[i].snapshot(), link_.now());
  }
  auto& draft = publisher_.draft();
  draft.master_fault = master_.fault;
  draft.unpaired_replies = pairing_.counts().unpaired_replies;
  draft.traffic.discarded_bytes = pairing_.counts().junk_bytes;
  publisher_.publish(link_state_.fault(), link_.now());
}

}  // namespace cooling::bus
