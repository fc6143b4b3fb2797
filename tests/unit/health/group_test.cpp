#include "tests/unit/health/room.hpp"

namespace cooling::health {
namespace {

// Three CoolRows on one bus, and a chiller alone on another.
struct Hall {
  Hall(const std::string& members, int min_running)
      : config(configuration(bus_text() + device_text(coolrow, 1) + device_text(coolrow, 2) + device_text(coolrow, 3) +
                             bus_text("b") + device_text(chiller, 4) + "[[group]]\nname = 'g'\ndevices = [" + members +
                             "]\nmin_running = " + std::to_string(min_running))) {
    for (const auto& device : config.devices) units.emplace_back(device).reads();
  }

  // "running available unseen condition"
  std::string counts() {
    std::vector<Verdict> verdicts;
    verdicts.reserve(units.size());
    for (auto& unit : units) verdicts.push_back(unit.verdict());
    const auto group = judge_groups(config, verdicts).at(0);
    return std::to_string(group.running) + ' ' + std::to_string(group.available) + ' ' + std::to_string(group.unseen) +
           ' ' + std::string(words(group.condition).name);
  }

  config::Config config;
  std::vector<Unit> units;
};

TEST(Group, AStoppedUnitIsASpareUntilItHasACriticalAlarm) {
  Hall hall("'u1', 'u2', 'u3'", 2);
  EXPECT_EQ(hall.counts(), "3 3 0 ok");
  hall.units[2].reads({{"running", 0}, {"high_humidity", 1}});
  EXPECT_EQ(hall.counts(), "2 3 0 ok");
  hall.units[2].reads({{"water_leak", 1}});
  EXPECT_EQ(hall.counts(), "2 2 0 no_spare");
  hall.units[1].reads({{"running", 0}});
  EXPECT_EQ(hall.counts(), "1 2 0 too_few");
}

TEST(Group, ASilentUnitIsLostAndOneThatDoesNotSayWhetherItRunsIsUnseen) {
  Hall hall("'u1', 'u2', 'u3'", 2);
  hall.units[1].falls_silent();
  hall.units[2].reads({{"running", std::nullopt}});
  EXPECT_EQ(hall.counts(), "1 2 1 unknown");
  hall.units[0].reads({{"running", 0}});
  EXPECT_EQ(hall.counts(), "0 2 1 too_few");
}

TEST(Group, AUnitThatReadsAsRunningCountsUnlessAnAlarmStopsItsCooling) {
  Hall hall("'u1', 'u2', 'u3'", 2);
  hall.units[0].reads({{"filter_clogged", 1}});
  hall.units[1].reads({{"fan_fault", 1}});
  EXPECT_EQ(hall.counts(), "2 2 0 no_spare");
  hall.units[2].reads({{"high_pressure_lockout", 1}, {"running", std::nullopt}});
  EXPECT_EQ(hall.counts(), "1 1 0 too_few");
}

TEST(Group, HeatDoesNotTakeASpareAway) {
  Hall hall("'u1', 'u2'", 1);
  hall.units[1].reads({{"running", 0}, {"return_air_temperature", 52}});
  EXPECT_EQ(hall.counts(), "1 2 0 ok");
}

TEST(Group, AFaultStopsItsOwnChannelOnlyEvenIfThatStillReadsAsRunning) {
  Hall hall("'u4/power_1', 'u4/running_2'", 1);
  auto& plant = hall.units[3];
  plant.reads({{"stopped_by_fault_1", 1}, {"running_2", 0}});
  EXPECT_EQ(hall.counts(), "0 1 0 too_few");
  plant.reads({{"stopped_by_fault_1", 0}});
  EXPECT_EQ(hall.counts(), "1 2 0 ok");
}

TEST(Group, OneThatNeedsAllItsMembersHasNoSpareToLose) { EXPECT_EQ(Hall("'u1', 'u4'", 2).counts(), "2 2 0 ok"); }

TEST(Group, ACutWireHidesItsUnitsButALoneUnitsSilenceIsItsOwn) {
  Hall hall("'u1', 'u2', 'u4'", 2);
  for (std::size_t i = 0; i < 3; ++i) hall.units[i].falls_silent();
  EXPECT_EQ(hall.counts(), "1 1 2 unknown");
  hall.units[2].reads();
  EXPECT_EQ(hall.counts(), "1 1 0 too_few");
  hall.units[0].reads();
  hall.units[3].falls_silent();
  EXPECT_EQ(hall.counts(), "1 1 0 too_few");
  hall.units[3].bus = BusState::down;
  EXPECT_EQ(hall.counts(), "1 1 1 unknown");
}

TEST(Group, ACutWireHidesTheFirstUnitToGoDownOnceTheOthersHaveMissedARequest) {
  Hall hall("'u1', 'u2', 'u3'", 3);
  hall.units[0].falls_silent();
  hall.units[1].shows({.up = true, .tried = true, .values = hall.units[1].values, .requests = 1});
  EXPECT_EQ(hall.counts(), "2 2 0 too_few");
  hall.units[2].shows(hall.units[1].snapshot);
  EXPECT_EQ(hall.counts(), "2 2 1 unknown");
  auto answered = hall.units[1].snapshot;
  ++answered.requests;
  ++answered.outcomes.at(static_cast<std::size_t>(modbus::Outcome::exception));
  hall.units[2].shows(answered);
  EXPECT_EQ(hall.counts(), "2 2 0 too_few");
}

TEST(Group, IsShortWhateverADeadBusHidesIfThatCouldNotBeEnough) {
  Hall hall("'u1', 'u2', 'u4'", 2);
  hall.units[3].bus = BusState::stalled;
  EXPECT_EQ(hall.counts(), "2 2 1 unknown");
  for (std::size_t i = 0; i < 2; ++i) hall.units[i].reads({{"running", 0}});
  EXPECT_EQ(hall.counts(), "0 2 1 too_few");
}

TEST(Group, IsNotShortBeforeItsFirstPoll) {
  Hall hall("'u1', 'u4'", 2);
  hall.units[3].shows({});
  EXPECT_EQ(hall.counts(), "1 1 1 unknown");
}

}  // namespace
}  // namespace cooling::health
