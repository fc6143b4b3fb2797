#include "drivers/sim/simulator.hpp"

#include <sys/prctl.h>

#include <sstream>

#include "drivers/sim/gateway_commands.hpp"

namespace cooling::sim {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr Duration intruder_period = 400ms;

}  // namespace

Simulator::Simulator(std::unique_ptr<Line> line, const modbus::Port& port, const GatewayHabits& habits)
    : line_(std::move(line)), gateway_(*line_, port.transport), endpoint_(port, line_->settings().baud) {
  gateway_.habits = habits;
  // Requests are shown as the master sent them.
  if (gateway_.converts()) std::swap(gateway_.on_request, line_->on_request);
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

Simulator::~Simulator() {
  thread_.request_stop();
  changed_.raise();
}

modbus::Port Simulator::port() const {
  const std::lock_guard lock(mutex_);
  return endpoint_.port();
}

void Simulator::visit(const std::function<void(Line&)>& function) {
  const std::lock_guard lock(mutex_);
  function(*line_);
}

std::string Simulator::command(std::string_view text) {
  std::vector<std::string> words;
  std::istringstream stream{std::string(text)};
  for (std::string word; stream >> word;) words.push_back(word);
  if (words.empty()) words.emplace_back("help");
  const std::lock_guard lock(mutex_);
  changed_.raise();
  try {
    if (words == std::vector<std::string>{"unplug"}) {
      endpoint_.unplug();
      gateway_.disconnect();
      line_->reset();
    } else if (words == std::vector<std::string>{"plug"}) {
      endpoint_.plug();
    } else if ((words[0] == "hangup" || words[0] == "gateway") &&
               endpoint_.port().transport == modbus::Transport::serial) {
      return "error: a pseudo-terminal is no gateway; start with --port tcp://HOST:PORT or rtu+tcp://HOST:PORT";
    } else if (words.size() == 2 && words[0] == "intruder" && (words[1] == "on" || words[1] == "off")) {
      next_intrusion_ = words[1] == "on" ? std::optional(Clock::now()) : std::nullopt;
    } else {
      return run_command(gateway_, words);
    }
  } catch (const std::exception& error) {
    return std::string("error: ") + error.what();
  }
  return "ok";
}

void Simulator::serve_master(bool has_spoken, bool is_calling, TimePoint now) {
  const bool serial = endpoint_.port().transport == modbus::Transport::serial;
  if (serial && endpoint_.has_master() && !gateway_.connected()) gateway_.connect(now);
  if (has_spoken) gateway_.hear(endpoint_.read(), now);
  if (!endpoint_.has_master()) gateway_.disconnect();
  if (is_calling) endpoint_.accept([&] { return gateway_.connect(now); });
  endpoint_.write(gateway_.take(now));
  if (!gateway_.connected()) endpoint_.hang_up();
}

void Simulator::run(const std::stop_token& stop) {
  prctl(PR_SET_TIMERSLACK, 1000UL);
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    const auto [peer, listener, closings] = endpoint_.watched();
    std::array<pollfd, 4> watched{peer, listener, {changed_.get(), POLLIN, 0}, closings};
    const auto never = Clock::now() + 1h;
    const auto deadline = std::min(gateway_.next_event().value_or(never), next_intrusion_.value_or(never));
    lock.unlock();
    poll_until(watched, deadline);
    lock.lock();
    const auto now = Clock::now();
    if (watched[2].revents != 0) changed_.clear();
    if (watched[3].revents != 0) endpoint_.free_terminal();
    serve_master(watched[0].revents != 0, watched[1].revents != 0, now);
    if (next_intrusion_ && now >= *next_intrusion_) {
      line_->intrude(now);
      next_intrusion_ = now + intruder_period;
    }
  }
}

}  // namespace cooling::sim
