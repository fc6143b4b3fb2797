#include "exporter/control/side_threads.hpp"

#include <spdlog/spdlog.h>

#include <utility>

namespace cooling::control {

bool SideThreads::start(std::function<void()> work) {
  const std::lock_guard lock(mutex_);
  running_.remove_if(
      [](const auto& done) { return done.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
  if (running_.size() >= most_) return false;
  running_.push_back(std::async(std::launch::async, [work = std::move(work)]() mutable {
    try {
      // What the work holds is let go when it ends, not when its thread is next tidied away.
      std::exchange(work, {})();
    } catch (const std::exception& error) {
      spdlog::error("internal error: {}", error.what());
    }
  }));
  return true;
}

void SideThreads::close() {
  std::unique_lock lock(mutex_);
  most_ = 0;
  const auto running = std::exchange(running_, {});
  lock.unlock();
  for (const auto& work : running) work.wait();
}

}  // namespace cooling::control
