// Maintenance and shelves in the judge, on a clock that the test moves.
#include <deque>

#include "exporter/health/judge.hpp"
#include "tests/unit/health/room.hpp"

namespace cooling::health {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Not;
using testing::UnorderedElementsAre;

// Three units, of which two must run.
class Suppressing : public testing::Test {
 protected:
  Suppressing() {
    for (const auto& device : config->devices) units.emplace_back(device).reads();
    pass(10min);
  }

  void pass(Duration time) {
    for (const auto end = now.steady + time; now.steady < end;) {
      now = {now.steady + 10s, now.wall + 10s};
      for (std::size_t i = 0; i < units.size(); ++i) {
        for (auto& count : units[i].snapshot.times_read) count = static_cast<std::uint8_t>(units[i].polls + 1);
        ++units[i].polls;
        judge.observe(i, std::make_shared<source::DeviceSnapshot>(units[i].snapshot), now.steady);
      }
      judgement = judge.judge({.buses = buses, .suppressions = suppressions}, now);
    }
  }
  void maintain(const std::string& device, Duration time = 4h) {
    suppressions.push_back({.target = device, .until = now.wall + time});
  }
  Suppression& shelve(const std::string& id, map::Severity severity, Duration time = 4h) {
    return suppressions.emplace_back(
        Suppression{.type = Suppression::Type::shelf, .target = id, .until = now.wall + time, .severity = severity});
  }
  // With nothing, those that fire.
  std::vector<std::string> ids(const std::string& suppressed_by = "") const {
    std::vector<std::string> found;
    for (const auto& finding : judgement.findings) {
      if (finding.state != State::pending && finding.suppressed_by == suppressed_by) found.push_back(finding.id);
    }
    return found;
  }

  std::shared_ptr<const config::Config> config = std::make_shared<const config::Config>(
      configuration(bus_text() + device_text(coolrow, 1) + device_text(coolrow, 2) + device_text(coolrow, 3) +
                    "[[group]]\nname = 'g'\ndevices = ['u1', 'u2', 'u3']\nmin_running = 2\n"));
  std::deque<Unit> units;
  Judge judge{config};
  std::vector<source::BusSnapshot> buses{{.up = true, .tried = true}};
  std::vector<Suppression> suppressions;
  Moment now{TimePoint(1000h), WallTime(500000h)};
  Judgement judgement;
};

TEST_F(Suppressing, AfterAFreshStartOnlyWhatMaintenanceLetsThroughIsUndecided) {
  const auto undecided = [this](std::size_t unit) {
    return std::ranges::count_if(judgement.undecided, [unit](const Undecided& one) {
      return one.kind == Kind::readings_frozen && one.subject == unit;
    });
  };
  maintain("u1");
  pass(10s);
  EXPECT_EQ(undecided(0), 0);
  EXPECT_EQ(undecided(1), 1);
}

TEST_F(Suppressing, MaintenanceQuietsTheUnitAndNotTheRoom) {
  maintain("u1");
  units[0].reads({{"fan_fault", 1}, {"smoke", 1}, {"water_leak", 1}, {"return_air_temperature", 50}});
  pass(15min);
  EXPECT_THAT(ids(), UnorderedElementsAre("alarm.u1.smoke", "alarm.u1.water_leak", "group_no_spare.g",
                                          "threshold.u1.return_air_temperature.critical.above"));
  EXPECT_THAT(ids("maintenance"), Contains("alarm.u1.fan_fault"));
}

TEST_F(Suppressing, WhatIsStillTrueFiresAtTheEndAndWhatOnlyLingersDoesNot) {
  maintain("u1", 1min);
  units[0].reads({{"filter_clogged", 1}, {"drain_fault", 1}});
  pass(30s);
  units[0].reads({{"drain_fault", 0}});
  pass(20s);
  EXPECT_THAT(ids(), IsEmpty());
  pass(10s);
  EXPECT_THAT(ids(), ElementsAre("alarm.u1.filter_clogged"));
  EXPECT_THAT(judgement.suppressions, IsEmpty());
  units[0].reads({{"drain_fault", 1}});
  pass(10s);
  EXPECT_THAT(ids(), Contains("alarm.u1.drain_fault"));
}

TEST_F(Suppressing, AUnitInMaintenanceIsNoSpareAndCountsWhileItRuns) {
  const auto& groups = judgement.groups;
  maintain("u1");
  pass(10s);
  EXPECT_EQ(groups[0].running, 3U);
  EXPECT_EQ(groups[0].spare, 0U);
  units[2].reads({{"running", 0}});
  pass(10s);
  EXPECT_EQ(groups[0].running, 2U);
  EXPECT_EQ(groups[0].spare, 1U);
  units[0].reads({{"running", 0}});
  pass(5min);
  EXPECT_THAT(ids(), ElementsAre("group_short.g"));
  EXPECT_THAT(judgement.findings.front().spares, ElementsAre("u3"));
}

TEST_F(Suppressing, ASilentBusIsQuietOnlyWhileAllItsUnitsAreInMaintenance) {
  for (auto& unit : units) unit.falls_silent();
  maintain("u1");
  maintain("u2");
  pass(10min);
  EXPECT_THAT(ids(), Contains("bus_silent.a"));
  maintain("u3");
  pass(10s);
  EXPECT_THAT(ids(), Not(Contains("bus_silent.a")));
}

TEST_F(Suppressing, AShelfCoversItsFindingAloneAlsoWhenThatStartsAgain) {
  shelve("alarm.u1.filter_clogged", map::Severity::warning, 1h);
  for (const double raised : {1, 0, 1}) {
    units[0].reads({{"filter_clogged", raised}});
    pass(10min);
    EXPECT_THAT(ids(), IsEmpty());
    EXPECT_EQ(judgement.suppressions.size(), 1U);
  }
  units[1].reads({{"filter_clogged", 1}});
  pass(10min);
  EXPECT_THAT(ids(), ElementsAre("alarm.u2.filter_clogged"));
  pass(20min);
  EXPECT_THAT(ids(), Contains("alarm.u1.filter_clogged"));
}

TEST_F(Suppressing, AShelvedFindingFiresOnceItIsGraver) {
  shelve("alarm.u1.water_leak", map::Severity::warning);
  shelve("group_short.g", map::Severity::critical).running = 1;
  units[0].reads({{"water_leak", 1}, {"running", 0}});
  units[1].reads({{"running", 0}});
  pass(5min);
  EXPECT_THAT(ids(), ElementsAre("alarm.u1.water_leak"));
  units[2].reads({{"running", 0}});
  pass(10s);
  EXPECT_THAT(ids(), Contains("group_short.g"));
}

}  // namespace
}  // namespace cooling::health
