// Trips, starts and stops, and the room that warms when too few units run.
#include <gmock/gmock.h>

#include "drivers/map/catalog.hpp"
#include "drivers/map/write_frames.hpp"
#include "drivers/sim/commands.hpp"

namespace cooling::sim {
namespace {

using namespace std::chrono_literals;

struct SimulatedRoom : testing::Test {
  Unit& add(std::string_view map_name) {
    auto& unit = line.add(maps.find(map_name, problems), static_cast<std::uint8_t>(line.stations().size() + 1)).unit;
    unit.habits.steady = true;
    return unit;
  }

  void tell(const std::vector<std::string>& words) { run_command(line, words); }

  std::string refusal(const std::vector<std::string>& words) {
    try {
      return run_command(line, words);
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
  }

  // Polls every unit each second.
  void pass(std::chrono::seconds time) {
    for (const auto end = now + time; now < end;) {
      now += 1s;
      for (auto& station : line.stations()) station.unit.answer(modbus::read_request(1, {.count = 1}), now);
    }
  }

  void write_power(Unit& unit, bool on) {
    const auto& power = *unit.map().find("power");
    unit.answer(write_request(unit.map().dialect, power, 1, std::get<std::uint64_t>(encode(power, on ? 1 : 0))), now);
    pass(2s);
  }

  static double value(const Unit& unit, std::string_view point) {
    return unit.get(*unit.map().find(point)).value_or(map::Sample{-1, -1}).value;
  }

  static bool has_critical_alarm(const Unit& unit) {
    return std::ranges::any_of(unit.map().points, [&](const auto& point) {
      return point.kind == map::Kind::alarm && point.severity == map::Severity::critical &&
             value(unit, point.name) == 1;
    });
  }

  text::Problems problems;
  map::Catalog maps;
  Line line{modbus::LineSettings{}};
  TimePoint now;
};

TEST_F(SimulatedRoom, EveryShippedMapShowsATripAndAStopWithoutOne) {
  for (const auto& name : maps.names()) {
    auto& unit = add(name);
    // Some SNMP maps have no alarm, and some no running status.
    if (!unit.map().cools() || unit.map().agent) continue;
    const auto state = [&] { return std::pair(unit.runs(), has_critical_alarm(unit)); };
    unit.trip();
    EXPECT_EQ(state(), std::pair(false, true)) << name;
    unit.reset();
    EXPECT_EQ(state(), std::pair(true, false)) << name;
    unit.switch_power(false);
    EXPECT_EQ(state(), std::pair(false, false)) << name;
    unit.trip();
    unit.trip();
    unit.reset();
    EXPECT_EQ(state(), std::pair(false, false)) << name;
    unit.switch_power(true);
    EXPECT_EQ(state(), std::pair(true, false)) << name;
  }
  EXPECT_GE(line.stations().size(), 8U);
}

TEST_F(SimulatedRoom, ATrippedUnitKeepsAPowerCommandForItsReset) {
  auto& row = add("iteaq-coolrow5000");
  tell({"trip", "1"});
  write_power(row, true);
  EXPECT_EQ(value(row, "unit_state"), 4);  // power protection
  EXPECT_EQ(refusal({"start", "1"}), "it has tripped; reset it first");
  write_power(row, false);
  EXPECT_EQ(value(row, "unit_state"), 4);
  tell({"reset", "1"});
  EXPECT_EQ(value(row, "unit_state"), 3);  // off by the monitoring system
}

TEST_F(SimulatedRoom, ClearingTheAlarmEndsATripToo) {
  auto& unit = add("crac-v2-single");
  tell({"trip", "1"});
  tell({"clear", "1", "fan_fault"});
  write_power(unit, true);
  EXPECT_TRUE(unit.runs());
}

TEST_F(SimulatedRoom, OneChannelTripsAlone) {
  const auto& chiller = add("airsys-chiller");
  tell({"trip", "1", "2"});
  EXPECT_EQ(value(chiller, "stopped_by_fault_2"), 1);
  EXPECT_EQ(value(chiller, "running_2"), 0);
  EXPECT_EQ(value(chiller, "stopped_by_fault_1"), 0);
  EXPECT_EQ(value(chiller, "running_1"), 1);
  EXPECT_EQ(refusal({"trip", "1", "3"}), "airsys-chiller has no channel \"3\"");
}

TEST_F(SimulatedRoom, ItWarmsAfterATripUntilTheSpareStarts) {
  const auto& first = add("airsys-cybercool");
  const auto& second = add("airsys-cybercool");
  add("crac-v2-dual");
  const auto& cabinet = add("et2017");
  EXPECT_EQ(refusal({"room", "4"}), "\"4\" is not a number from 0 to 3");
  tell({"stop", "3"});
  tell({"room", "2"});
  pass(60s);
  EXPECT_EQ(value(second, "return_air_temperature"), 23.6);
  tell({"trip", "1"});
  pass(60s);
  EXPECT_NEAR(value(second, "return_air_temperature"), 23.6 + 13 * 0.632, 0.1);
  EXPECT_EQ(value(first, "fan_running"), 0);
  EXPECT_EQ(value(second, "fan_running"), 1);
  EXPECT_EQ(value(cabinet, "return_air_temperature"), 26.5);
  tell({"start", "3"});
  pass(400s);
  EXPECT_EQ(value(second, "return_air_temperature"), 23.6);
  tell({"reset", "1"});
  pass(1s);
  EXPECT_EQ(value(first, "fan_running"), 1);
}

}  // namespace
}  // namespace cooling::sim
