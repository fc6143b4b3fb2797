// A poller and a simulated line on a fake clock: hours of polling take milliseconds, and every run is the same.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <sstream>

#include "drivers/bus/poller.hpp"
#include "drivers/map/catalog.hpp"
#include "tests/unit/sim/fake_link.hpp"

namespace cooling::bus {

using namespace std::chrono_literals;

constexpr const char* coolrow = "iteaq-coolrow5000";
constexpr const char* crac = "crac-v2-dual";
constexpr const char* cybercool = "airsys-cybercool-water";
constexpr const char* chiller = "airsys-chiller";
constexpr const char* cabinet = "et2017";

// Four points that lie far apart, so that every read is one word long and any reply fits any request.
constexpr const char* four_words = R"(
format = 1
title = { en = "Four words", zh = "四个字" }
dialect = { numbering = 0 }
points.a = { register = 0, kind = "measurement", typical = 200, en = "A", zh = "甲" }
points.b = { register = 100, kind = "measurement", typical = 230, en = "B", zh = "乙" }
points.c = { register = 200, kind = "measurement", typical = 450, en = "C", zh = "丙" }
points.d = { register = 300, kind = "measurement", typical = 1, en = "D", zh = "丁" }
)";

// CHAOS_EXCHANGES says how long the chaos tests are.
inline std::uint64_t chaos_exchanges() {
  const char* wanted = std::getenv("CHAOS_EXCHANGES");
  return std::stoull(wanted != nullptr ? wanted : "10000");
}

// Calls `alarm` once at a given time, and wakes whoever waits then.
class AlarmedLink final : public sim::FakeLink {
 public:
  using FakeLink::FakeLink;
  modbus::Heard receive(modbus::Bytes& into, TimePoint deadline) override;
  std::optional<modbus::Fault> open() override {
    opened_at = now();
    return FakeLink::open();
  }

  TimePoint opened_at;
  TimePoint alarm_at = TimePoint::max();
  std::function<void()> alarm;
};

// Counts the log lines that hold a text.
class Log {
 public:
  Log();
  Log(const Log&) = delete;
  Log& operator=(const Log&) = delete;
  ~Log();
  int lines_with(const std::string& words) const;

 private:
  std::ostringstream text_;
};

struct Sent {
  TimePoint at;
  modbus::Request request;
};

class FakeRoom {
 public:
  explicit FakeRoom(const modbus::MasterSettings& master = {});

  // Units get the addresses 1, 2, … One that is added after the first step waits for a reload.
  sim::Station& add(const std::string& map, const Pace& pace = {});
  void add_map(const std::string& name, const std::string& text) { maps_.add(name, name, text); }
  // A command of the simulator.
  void tell(const std::string& command);

  Poller& poller();
  // Interrupts the poller after `delay`, whatever it is doing then, and lets one with the present settings take over.
  void reload(Duration delay = {});
  void run(Duration time);
  // Runs, and fails unless the unit is up and has every point after each step.
  void run_expecting_whole(Duration time, std::initializer_list<std::size_t> addresses);
  bool is_whole(std::size_t address);
  // Steps until the condition holds, and gives the time that took. The test fails after an hour.
  Duration run_until(const std::function<bool()>& condition);
  RequestResult run_request(Request request);

  DeviceSnapshot device(std::size_t address) { return *poller().snapshot().devices.at(address - 1); }
  std::optional<double> value(std::size_t address, std::string_view point);
  std::size_t index_of(std::size_t address, std::string_view point) const;
  std::size_t unread(std::size_t address, map::Kind kind) {
    return device(address).unread.at(static_cast<std::size_t>(kind));
  }
  std::size_t count_sent(const std::function<bool(const modbus::Request&)>& which) const;

  BusSettings settings;
  Observer observer;
  sim::Line line;
  sim::Gateway gateway{line, settings.master.transport};
  AlarmedLink link{gateway};
  std::vector<Sent> sent;

 private:
  map::Catalog maps_;
  std::unique_ptr<Poller> poller_;
};

}  // namespace cooling::bus
