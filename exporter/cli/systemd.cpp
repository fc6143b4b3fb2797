#include "exporter/cli/systemd.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cstdlib>

namespace cooling::cli {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing changes the environment
  return value != nullptr ? value : "";
}

}  // namespace

void notify_systemd(const std::string& message) {
  auto path = variable("NOTIFY_SOCKET");
  if (path.empty() || path.size() >= sizeof(sockaddr_un::sun_path)) return;
  if (path.front() == '@') path.front() = '\0';
  // Opened once, so that running out of descriptors later does not starve the watchdog.
  static const Descriptor sender(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  // The caller also handles SIGTERM, so it may not wait long for a receiver that has stopped reading.
  const timeval timeout{.tv_sec = 1};
  setsockopt(sender.get(), SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
  sockaddr_un address{.sun_family = AF_UNIX};
  std::ranges::copy(path, std::begin(address.sun_path));
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
  // A failure needs no handling: systemd's own timeouts cover a lost message.
  sendto(sender.get(), message.data(), message.size(), MSG_NOSIGNAL, reinterpret_cast<sockaddr*>(&address), size);
}

Duration watchdog_timeout() {
  const auto watched = variable("WATCHDOG_PID");
  if (!watched.empty() && watched != std::to_string(getpid())) return {};
  const std::chrono::microseconds timeout(std::strtoll(variable("WATCHDOG_USEC").c_str(), nullptr, 10));
  return std::clamp<std::chrono::microseconds>(timeout, {}, std::chrono::hours(4));
}

std::string state_directory() {
  const char* variable = std::getenv("STATE_DIRECTORY");
  const std::string folders = variable == nullptr ? "" : variable;
  return folders.substr(0, folders.find(':'));
}

}  // namespace cooling::cli
