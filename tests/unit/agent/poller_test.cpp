#include <gmock/gmock.h>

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
