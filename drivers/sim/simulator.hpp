// A simulated line on a real port, in real time, on a thread of its own.
#pragma once

#include <mutex>
#include <thread>

#include "drivers/sim/endpoint.hpp"
#include "drivers/sim/gateway.hpp"

namespace cooling::sim {

class Simulator {
 public:
  Simulator(std::unique_ptr<Line> line, const modbus::Port& port, const GatewayHabits& habits = {});
  ~Simulator();

  modbus::Port port() const;
  // Takes one line of text. The answer is one line too, and begins with "error: " for a command that is wrong.
  std::string command(std::string_view text);
  // Calls the function while nothing else uses the line.
  void visit(const std::function<void(Line&)>& function);

 private:
  void serve_master(bool has_spoken, bool is_calling, TimePoint now);
  void run(const std::stop_token& stop);

  mutable std::mutex mutex_;
  std::unique_ptr<Line> line_;
  Gateway gateway_;
  Endpoint endpoint_;
  std::optional<TimePoint> next_intrusion_;
  Event changed_;
  std::jthread thread_;
};

}  // namespace cooling::sim
