#include "drivers/bus/worker.hpp"

#include "drivers/modbus/listen/serial_tap.hpp"

namespace cooling::bus {
namespace {

Duration longest_step(const BusSettings& settings) {
  Duration longest{};
  for (const auto& device : settings.devices) {
    longest = std::max(longest, device.pace.timeout + device.pace.silence + device.map->dialect.quirks.silence);
  }
  // The 15 s cover a name lookup and a connect, or the longest frames at the lowest baud rate. Through a gateway one
  // step may connect again, repeat a read, and wait in a queue.
  const auto once = longest + settings.master.timeout + settings.master.pause_after_timeout + std::chrono::seconds(15);
  return settings.port.transport == modbus::Transport::serial ? once : 3 * once;
}

// A gateway that takes one client may not have noticed yet that the last one has gone, so an open link is handed on.
bool can_keep_link(const Worker* earlier, const BusSettings& settings) {
  return earlier != nullptr && !earlier->is_stopped() && earlier->snapshot().up &&
         earlier->settings().listen_only == settings.listen_only && earlier->settings().port == settings.port &&
         earlier->settings().master.line == settings.master.line;
}

std::shared_ptr<modbus::Link> link_for(const BusSettings& bus) {
  return (bus.listen_only ? modbus::make_listening_link : modbus::make_link)(bus.port, bus.master.line);
}

std::variant<Poller, Listener> role_for(const BusSettings& bus, modbus::Link& link, Observer observer) {
  using Role = std::variant<Poller, Listener>;
  if (bus.listen_only) return Role(std::in_place_type<Listener>, bus, link, std::move(observer));
  return Role(std::in_place_type<Poller>, bus, link, std::move(observer));
}

}  // namespace

Worker::Worker(const BusSettings& settings, Observer observer, std::shared_ptr<Worker> earlier)
    : source::Worker(longest_step(settings)),
      earlier_(std::move(earlier)),
      link_(can_keep_link(earlier_.get(), settings) ? earlier_->link_ : link_for(settings)),
      owns_link_(!earlier_ || link_ != earlier_->link_),
      role_(role_for(settings, *link_, std::move(observer))) {}

Worker::~Worker() { stop(); }

void Worker::take_over() {
  const auto earlier = std::exchange(earlier_, nullptr);
  if (!earlier) return;
  const bool same_units = !earlier->is_stopped() && earlier->settings().port == settings().port;
  if (!std::exchange(owns_link_, true)) earlier->owns_link_ = false;
  earlier->stop();
  // Between polling and listening nothing carries over.
  std::visit(
      [&]<class Role>(Role& role) {
        if (const auto* same = std::get_if<Role>(&earlier->role_)) role.take_over(*same, same_units);
      },
      role_);
}

void Worker::step() {
  std::visit([](auto& role) { role.step(); }, role_);
}

void Worker::interrupt() {
  if (auto* poller = std::get_if<Poller>(&role_)) poller->interrupt();
  link_->wake();
  if (owns_link_) link_->cancel();
}

void Worker::release() {
  if (auto* poller = std::get_if<Poller>(&role_)) poller->shut();
  if (owns_link_) link_->close();
}

BusSnapshot Worker::published() const {
  return std::visit([](const auto& role) { return role.snapshot(); }, role_);
}

const BusSettings& Worker::settings() const {
  return std::visit([](const auto& role) -> const BusSettings& { return role.settings(); }, role_);
}

void Worker::post(Request request) {
  if (auto* poller = std::get_if<Poller>(&role_)) return poller->post(std::move(request));
  request.report({.cause = "its bus only listens, and cannot ask"});
}

void Worker::release_line() {
  if (auto* poller = std::get_if<Poller>(&role_)) poller->release_line();
}

}  // namespace cooling::bus
