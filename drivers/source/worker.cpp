#include "drivers/source/worker.hpp"

#include <sys/prctl.h>

#include "drivers/modbus/faults.hpp"

namespace cooling::source {

void Worker::prepare() {
  thread_ = std::jthread([this](const std::stop_token& stop) {
    // The default slack would add 50 µs to each silence.
    prctl(PR_SET_TIMERSLACK, 1000UL);
    may_run_.wait(false);
    while (!stop.stop_requested()) {
      note_progress();
      step();
    }
  });
}

void Worker::start() {
  note_progress();
  may_run_ = true;
  may_run_.notify_one();
}

void Worker::stop() {
  if (stopped_.exchange(true)) return;
  thread_.request_stop();
  interrupt();
  start();
  if (thread_.joinable()) thread_.join();
  release();
}

BusSnapshot Worker::snapshot() const {
  auto bus = published();
  if (!is_stuck()) return bus;
  for (auto& device : bus.devices) {
    auto blank = std::make_shared<DeviceSnapshot>(*device);
    blank->up = false;
    blank->fault = Fault(modbus::faults::stalled);
    std::ranges::fill(blank->values, std::nullopt);
    device = std::move(blank);
  }
  return bus;
}

bool Worker::is_stuck() const { return std::chrono::steady_clock::now() - step_began_.load() > longest_step_; }

}  // namespace cooling::source
