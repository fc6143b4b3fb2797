#include "exporter/cli/signals.hpp"

#include <csignal>

namespace cooling::cli {
namespace {

sigset_t held() {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&set, number);
  return set;
}

}  // namespace

void hold_signals() {
  const auto set = held();
  pthread_sigmask(SIG_BLOCK, &set, nullptr);
}

std::optional<int> wait_for_signal(Duration timeout) {
  const auto set = held();
  timespec wait{};
  wait.tv_sec = static_cast<decltype(wait.tv_sec)>(timeout / std::chrono::seconds(1));
  wait.tv_nsec =
      static_cast<decltype(wait.tv_nsec)>(std::chrono::nanoseconds(timeout % std::chrono::seconds(1)).count());
  const int number = sigtimedwait(&set, nullptr, &wait);
  return number > 0 ? std::optional(number) : std::nullopt;
}

}  // namespace cooling::cli
