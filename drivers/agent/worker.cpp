#include "drivers/agent/worker.hpp"

#include <utility>

namespace cooling::agent {
namespace {

using namespace std::chrono_literals;

constexpr Duration longest_rest = 10s;

// One exchange may look up a name, meet the agent's engine, and ask.
Duration longest_step(const Settings& settings) {
  Duration timeout{};
  for (const auto& device : settings.devices) timeout = std::max(timeout, device.pace.timeout);
  return 3 * timeout + 2 * longest_rest;
}

}  // namespace

Worker::Worker(const Settings& settings, source::Observer observer, std::shared_ptr<Worker> earlier)
    : source::Worker(longest_step(settings)),
      earlier_(std::move(earlier)),
      session_(settings.port, settings.credentials),
      poller_(settings, *this, std::move(observer)) {}

void Worker::take_over() {
  const auto earlier = std::exchange(earlier_, nullptr);
  // The values of one that an earlier reload removed are old.
  if (!earlier || earlier->is_stopped()) return;
  earlier->stop();
  poller_.take_over(earlier->poller_);
}

snmp::Reply Worker::exchange(const snmp::Request& request, Duration timeout) {
  note_progress();
  return session_.exchange(request, timeout);
}

void Worker::step() {
  const auto left = poller_.next_due() - now();
  if (left > Duration::zero()) {
    session_.rest(std::min(left, longest_rest));
  } else {
    poller_.poll();
  }
}

}  // namespace cooling::agent
