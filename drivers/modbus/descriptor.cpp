#include "drivers/modbus/descriptor.hpp"

#include <sys/eventfd.h>

#include <algorithm>

namespace cooling {

Event::Event() : fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!fd_) throw std::system_error(errno, std::generic_category(), "cannot create an event descriptor");
}

void Event::raise() const { eventfd_write(fd_.get(), 1); }

void Event::clear() const {
  eventfd_t count = 0;
  eventfd_read(fd_.get(), &count);
}

bool poll_until(std::span<pollfd> watched, TimePoint deadline) {
  for (;;) {
    const auto left = std::max(deadline - std::chrono::steady_clock::now(), Duration::zero());
    const auto whole = std::chrono::floor<std::chrono::seconds>(left);
    timespec wait{};
    wait.tv_sec = static_cast<decltype(wait.tv_sec)>(whole.count());
    wait.tv_nsec = static_cast<decltype(wait.tv_nsec)>(std::chrono::nanoseconds(left - whole).count());
    const int ready = ppoll(watched.data(), watched.size(), &wait, nullptr);
    if (ready >= 0 || errno != EINTR) return ready > 0;
  }
}

}  // namespace cooling
