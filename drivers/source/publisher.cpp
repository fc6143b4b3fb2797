#include "drivers/source/publisher.hpp"

#include <spdlog/spdlog.h>

namespace cooling::source {

void Publisher::take_over_link(const Publisher& earlier) {
  draft_.up = earlier.draft_.up;
  draft_.tried = earlier.draft_.tried;
  draft_.fault = earlier.draft_.fault;
}

void Publisher::answered(Duration taken) const {
  if (observer_.answered) observer_.answered(taken);
}

void Publisher::device_changed(std::size_t index, std::shared_ptr<const DeviceSnapshot> device, TimePoint now) {
  if (observer_.device) observer_.device(index, device, now);
  draft_.devices[index] = std::move(device);
}

void Publisher::publish(const Fault& link_fault, TimePoint now) {
  if (link_fault != draft_.fault) {
    if (link_fault) spdlog::error(R"(bus "{}" is down: {})", bus_, link_fault.en());
    if (!link_fault) spdlog::info(R"(bus "{}" is up on {})", bus_, port_);
    if (observer_.link) observer_.link(!link_fault, link_fault, now);
    draft_.fault = link_fault;
    draft_.up = !link_fault;
    draft_.tried = true;
  }
  show();
}

void Publisher::show() {
  const std::lock_guard lock(mutex_);
  shown_ = draft_;
}

BusSnapshot Publisher::snapshot() const {
  const std::lock_guard lock(mutex_);
  return shown_;
}

}  // namespace cooling::source
