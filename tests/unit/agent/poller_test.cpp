#include <fmt/format.h>
#include <gmock/gmock.h>

#include <utility>

#include "tests/unit/agent/site_of_one.hpp"

namespace cooling::agent {
namespace {

using namespace std::chrono_literals;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;

class Gateway : public SiteOfOne {
 protected:
  Gateway() {
    base = "1.3.6.1.4.1.29462.10.2.1.";
    for (const std::string unit : {".1.1.1", ".2.7.1"}) {
      set("4.1.1.1.10" + unit, std::int64_t{0});
      set("1.1.1.1.1.1.1192" + unit, std::int64_t{unit == ".1.1.1" ? 251 : -12});
      set("4.4.1.1.1.8503" + unit, std::int64_t{0});
    }
    start("stulz-wib8000", {"1", "2.7.1"});
  }
};

TEST_F(Gateway, ServesEachUnitAtItsAddress) {
  EXPECT_EQ(value("return_air_temperature", 0), 25.1);
  EXPECT_EQ(value("return_air_temperature", 1), -1.2);
}

TEST_F(Gateway, ThatHasLostAUnitServesNothingOfIt) {
  set("4.1.1.1.10.1.1.1", std::int64_t{1});
  poll();
  EXPECT_FALSE(unit(0).up || value("return_air_temperature", 0));
  EXPECT_THAT(unit(0).fault.en(), HasSubstr("lost its link"));
  EXPECT_TRUE(unit(1).up);
}

TEST_F(Gateway, ThatDiesLosesEveryUnitsValuesWithinThreePollsAndComesBack) {
  card.dead = true;
  const auto died = card.time;
  while (unit(0).up || unit(1).up) {
    card.time = std::max(card.time, poller->next_due());
    poller->poll();
    ASSERT_LT(card.time - died, 4 * 5s);
  }
  EXPECT_FALSE(value("return_air_temperature", 0) || value("return_air_temperature", 1));
  EXPECT_THAT(unit(1).fault.en(), HasSubstr("community"));
  EXPECT_TRUE(poller->snapshot().up);
  card.dead = false;
  poll();
  EXPECT_TRUE(unit(0).up && unit(1).up);
}

TEST_F(Gateway, ThatIsSlowKeepsItsValues) {
  card.latency = 1900ms;
  for (int i = 0; i < 20; ++i) {
    poll();
    ASSERT_TRUE(value("return_air_temperature", 0) && value("return_air_temperature", 1));
  }
  EXPECT_TRUE(poller->snapshot().overloaded);
}

TEST_F(Gateway, AnOptionalAlarmIsExcusedOnlyIfTheUnitNeverHadIt) {
  erase("4.4.1.1.1.8503.1.1.1");
  poll();
  const auto excused = unit().accepted_alarms;
  EXPECT_THAT(excused, Contains(index_of("high_pressure_2")));
  EXPECT_THAT(excused, Not(Contains(index_of("high_pressure_1"))));
  EXPECT_THAT(excused, Not(Contains(index_of("smoke"))));
  EXPECT_FALSE(value("high_pressure_1"));
}

// Units that have few of the map's objects, behind a card that takes 10 s over each of the others.
class SlowGateway : public SiteOfOne {
 protected:
  void start_units(const std::vector<std::string>& addresses) {
    base = "1.3.6.1.4.1.29462.10.2.1.";
    interval = 30s;
    timeout = 15s;
    card.time_to_miss = 10s;
    card.objects[snmp::uptime_oid()] = std::int64_t{1};
    for (const auto& address : addresses) {
      for (const std::string column :
           {"4.1.1.1.10", "4.1.1.1.1013", "1.1.1.1.1.1.1192", "1.1.1.1.1.1.1175", "4.2.1.1.8", "4.4.1.1.1.1010",
            "4.4.1.1.1.8505", "4.4.1.1.1.8507", "4.4.1.1.1.8588"})
        set(fmt::format("{}.1.{}.1", column, address), std::int64_t{0});
    }
    start("stulz-wib8000", addresses);
  }
  void run_for(Duration time) {
    for (const auto end = card.time + time; card.time < end;) poll();
  }
};

TEST_F(SlowGateway, GivesEveryUnitsTemperatureAndHazardsInItsFirstTwoMinutes) {
  const auto began = card.time;
  start_units({"1", "2", "3", "4", "5", "6", "7", "8"});
  EXPECT_LT(card.time - began, 2min);
  EXPECT_EQ(value("return_air_temperature", 7), 0);
  EXPECT_EQ(value("smoke", 7), 0);
}

TEST_F(SlowGateway, SpendsLittleOfItsTimeOnWhatItLacksEvenAfterAnOutage) {
  start_units({"1"});
  run_for(20min);
  EXPECT_EQ(value("filter_clogged"), 0);
  card.dead = true;
  run_for(2min);
  card.dead = false;
  const auto busy = poller->snapshot().traffic.busy;
  for (const auto end = card.time + 30min; card.time < end;) {
    poll();
    ASSERT_EQ(value("smoke"), 0);
  }
  EXPECT_LT(poller->snapshot().traffic.busy - busy, 1min);
}

TEST_F(SlowGateway, ServesAUnitThatComesBackAndFindsAnObjectThatIsAdded) {
  start_units({"1"});
  run_for(20min);
  const auto all = std::exchange(card.objects, {{snmp::uptime_oid(), std::int64_t{1}}});
  run_for(20min);
  EXPECT_FALSE(unit().up);
  card.objects = all;
  run_for(6min);
  EXPECT_EQ(value("smoke"), 0);
  run_for(20min);
  set("4.4.1.1.1.8503.1.1.1", std::int64_t{1});
  for (const auto end = card.time + 4h; !value("high_pressure_1") && card.time < end;) poll();
  EXPECT_EQ(value("high_pressure_1"), 1);
}

TEST_F(SiteOfOne, AnAgentThatFailsEveryObjectIsNotSaidToLackThem) {
  card.failing = true;
  start("apc-inrow-rc");
  for (int i = 0; i < 10; ++i) {
    poll();
    ASSERT_THAT(unit().fault.en(), HasSubstr("genError"));
  }
}

TEST_F(SiteOfOne, ACardIsFoundUnderAnyOfItsBases) {
  for (const auto* own : {"1.3.6.1.4.1.9839.", "1.3.6.1.4.1.2606.21."}) {
    card.objects.clear();
    base = own;
    set("2.1.2.21.0", std::int64_t{305});
    set("2.1.2.22.0", std::int64_t{-858993460});
    start("carel-rittal-lcp-dx");
    EXPECT_EQ(value("return_air_temperature"), 30.5);
    EXPECT_FALSE(value("supply_air_temperature"));
  }
}

TEST_F(SiteOfOne, AnAgentOfAnotherMakeIsDownAndSaysWhy) {
  start("apc-inrow-rc");
  EXPECT_TRUE(unit().tried && !unit().up);
  EXPECT_THAT(unit().fault.en(), HasSubstr("has no object of apc-inrow-rc"));
}

}  // namespace
}  // namespace cooling::agent
