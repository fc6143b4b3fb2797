// An owned file descriptor, and waiting on several.
#pragma once

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "drivers/modbus/line.hpp"

namespace cooling {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int fd) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() {
    if (fd_ >= 0) ::close(fd_);
  }

  int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_ = -1;
};

// Makes a descriptor readable from another thread.
class Event {
 public:
  Event();
  void raise() const;
  void clear() const;
  int get() const { return fd_.get(); }

 private:
  Descriptor fd_;
};

// False at the deadline.
bool poll_until(std::span<pollfd> watched, TimePoint deadline);

inline std::string error_text(int code = errno) { return std::generic_category().message(code); }

}  // namespace cooling
