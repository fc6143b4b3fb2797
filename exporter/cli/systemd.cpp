#include "exporter/cli/systemd.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

namespace cooling::cli {
namespace {

using namespace std::chrono_literals;

std::string variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing changes the environment
  return value != nullptr ? value : "";
}

// Zero when there is no watchdog, or it watches another process.
Duration watchdog_timeout() {
  const auto watched = variable("WATCHDOG_PID");
  if (!watched.empty() && watched != std::to_string(getpid())) return {};
  const auto text = variable("WATCHDOG_USEC");
  std::int64_t count = 0;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return std::clamp<std::chrono::microseconds>(std::chrono::microseconds(count), 0h, 4h);
}

}  // namespace

Systemd::Systemd() : address_(variable("NOTIFY_SOCKET")) {
  if (address_.empty() || address_.size() >= sizeof(sockaddr_un::sun_path)) return;
  if (address_.front() == '@') address_.front() = '\0';
  socket_ = Descriptor(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  // A listener that has stopped reading must not keep SIGTERM from being heard.
  const timeval patience{.tv_sec = 1};
  setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  watchdog_ = watchdog_timeout();
}

void Systemd::ready(const std::string& status) const { send("READY=1\nSTATUS=" + status); }

void Systemd::reloading() const {
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  send(fmt::format("RELOADING=1\nMONOTONIC_USEC={}", now / 1us));
}

void Systemd::stopping() const { send("STOPPING=1"); }

Duration Systemd::heartbeat_interval() const { return watchdog_ > 0s ? watchdog_ / 4 : 1h; }

void Systemd::heartbeat(bool stuck, const std::string& status) const {
  if (watchdog_ == 0s) return;
  send(stuck ? "STATUS=a bus worker is stuck" : "WATCHDOG=1\nSTATUS=" + status);
}

void Systemd::send(const std::string& message) const {
  if (!socket_) return;
  sockaddr_un address{.sun_family = AF_UNIX};
  std::ranges::copy(address_, std::begin(address.sun_path));
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + address_.size());
  // systemd treats a lost message as it should: its own timeouts run out.
  sendto(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL, reinterpret_cast<sockaddr*>(&address), size);
}

}  // namespace cooling::cli
