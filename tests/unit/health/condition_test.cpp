#include "tests/unit/health/room.hpp"

namespace cooling::health {
namespace {

using std::nullopt;
using testing::ElementsAre;
using testing::IsEmpty;

TEST(UnitCondition, EachOneOutranksThoseBelowIt) {
  Unit unit(coolrow);
  EXPECT_EQ(unit.condition(), "starting");
  EXPECT_EQ(unit.reads({{"running", nullopt}}).condition(), "answering");
  EXPECT_EQ(unit.reads({{"running", 1}}).condition(), "running");
  EXPECT_EQ(unit.reads({{"running", 0}}).condition(), "stopped");
  EXPECT_EQ(unit.reads({{"return_air_temperature", nullopt}}).condition(), "no_reading");
  EXPECT_THAT(unit.why(), ElementsAre("Return air temperature: no reading"));
  EXPECT_EQ(unit.reads({{"high_humidity", 1}}).condition(), "warning");
  EXPECT_EQ(unit.reads({{"smoke", nullopt}}).condition(), "blind");
  EXPECT_EQ(unit.falls_silent().condition(), "no_reply");
  unit.bus = BusState::down;
  EXPECT_EQ(unit.condition(), "bus_down");
  unit.bus = BusState::stalled;
  EXPECT_EQ(unit.condition(), "stalled");
  EXPECT_EQ(unit.reads({{"water_leak", 1}}).condition(), "critical");
}

TEST(UnitCondition, ALinkThatHasNotBeenOpenedYetIsNotDown) {
  Unit unit(coolrow);
  unit.bus = BusState::down;
  EXPECT_EQ(unit.condition(), "starting");
}

TEST(UnitCondition, PointsThatTheFirstPollHasNotReachedAreNoBlindSpot) {
  Unit unit(cybercool);
  EXPECT_EQ(unit.shows({.up = true, .values = source::Values(unit.values.size())}).condition(), "starting");
}

TEST(UnitCondition, TheLastValuesOfAStalledBusAreNotBelieved) {
  Unit unit(coolrow);
  unit.reads().bus = BusState::stalled;
  EXPECT_FALSE(unit.verdict().running);
  EXPECT_FALSE(unit.verdict().whole.available);
  unit.bus = BusState::up;
  EXPECT_EQ(unit.condition(), "running");
}

TEST(UnitCondition, AChillerRunsWhileOneChannelDoesAndThatChannelNeedsItsOwnProbe) {
  Unit unit(chiller);
  EXPECT_EQ(unit.reads({{"running_2", 0}, {"supply_water_temperature_2", nullopt}}).condition(), "running");
  EXPECT_EQ(unit.reads({{"running_2", 1}}).condition(), "no_reading");
  EXPECT_EQ(unit.reads({{"running_1", 0}, {"running_2", 0}}).condition(), "stopped");
}

// The Rittal cooler does not say whether it runs.
TEST(UnitCondition, EveryShippedMapIsRunningOnAnOrdinaryDay) {
  for (const auto& name : map::Catalog().names()) {
    Unit unit(name);
    EXPECT_EQ(unit.reads().after(1h).condition(),
              unit.device.map->cools() && name != "rittal-lcp" ? "running" : "answering")
        << name;
    EXPECT_THAT(unit.why(), IsEmpty()) << name;
  }
}

TEST(ActiveAlarm, OneSeenAtASinglePollLastsThreeMinutesFromItsRaise) {
  Unit unit(coolrow);
  unit.reads({{"water_leak", 1}}).after(5s).reads({{"water_leak", 0}});
  EXPECT_THAT(unit.after(174s).active(), ElementsAre("water_leak"));
  EXPECT_TRUE(unit.verdict().alarms[0].cleared);
  EXPECT_EQ(unit.condition(), "critical");
  EXPECT_THAT(unit.after(1s).active(), IsEmpty());
  EXPECT_EQ(unit.condition(), "running");
  EXPECT_EQ(unit.verdict().raises.at(0).age, 180s);
  EXPECT_THAT(unit.after(24h).verdict().raises, IsEmpty());
}

TEST(ActiveAlarm, ALongOneEndsAtItsFirstZero) {
  Unit unit(coolrow);
  EXPECT_THAT(unit.reads({{"smoke", 1}}).after(48h).reads().active(), ElementsAre("smoke"));
  EXPECT_THAT(unit.after(5s).reads({{"smoke", 0}}).active(), IsEmpty());
}

TEST(ActiveAlarm, ASecondRaiseHasThreeMinutesOfItsOwn) {
  Unit unit(coolrow);
  unit.reads({{"smoke", 1}}).reads({{"smoke", 0}}).after(2min).reads({{"smoke", 1}}).reads({{"smoke", 0}});
  EXPECT_THAT(unit.after(179s).active(), ElementsAre("smoke"));
  EXPECT_THAT(unit.after(1s).active(), IsEmpty());
}

TEST(ActiveAlarm, OutlastsASilenceFor24HoursFromTheLastOneAndComesBackWithTheUnit) {
  Unit unit(coolrow);
  unit.reads({{"smoke", 1}}).after(10h).reads().falls_silent();
  EXPECT_EQ(unit.after(24h - 1s).condition(), "critical");
  EXPECT_EQ(unit.after(1s).condition(), "no_reply");
  EXPECT_EQ(unit.reads().condition(), "critical");
}

TEST(ActiveAlarm, OneThatClearedBeforeTheSilenceIsNotHeld) {
  Unit unit(coolrow);
  unit.reads({{"smoke", 1}}).reads({{"smoke", 0}}).falls_silent();
  EXPECT_EQ(unit.after(3min).condition(), "no_reply");
}

TEST(ActiveAlarm, FollowsItsNameThroughAnEditOfTheMapAndTakesTheNewSeverity) {
  Unit unit(coolrow);
  unit.reads({{"water_leak", 1}, {"smoke", 1}}).snapshot = {.tried = true};
  const auto edited =
      configuration(bus_text() + device_text("own"),
                    "format = 1\nextends = 'iteaq-coolrow5000'\ndrop = ['smoke', 'remote_temperature_1', "
                    "'supply_air_temperature_2']\npoints.water_leak.severity = 'info'");
  EXPECT_THAT(unit.reload(edited.devices[0]).active(), ElementsAre("water_leak"));
  EXPECT_EQ(unit.condition(), "no_reply");
}

TEST(StopAfterSilence, IsToldUntilTheUnitRunsAgain) {
  Unit unit(coolrow);
  unit.reads().falls_silent().after(10min).reads({{"running", nullopt}}).reads({{"running", 0}});
  EXPECT_THAT(unit.why(), ElementsAre("Ran before a silence, stopped since"));
  EXPECT_TRUE(unit.falls_silent().reads().verdict().channels[0].stopped_after_silence);
  EXPECT_THAT(unit.reads({{"running", 1}}).reads({{"running", 0}}).why(), IsEmpty());
}

TEST(StopAfterSilence, IsNotToldOfASpareAndEndsAfterADay) {
  Unit unit(chiller);
  unit.reads({{"running_1", 0}}).falls_silent().reads({{"running_2", 0}});
  EXPECT_THAT(unit.why(), ElementsAre("Channel 2 ran before a silence, stopped since"));
  EXPECT_THAT(unit.after(24h).why(), IsEmpty());
}

TEST(CompressorStarts, CountOnlyWhatWasSeenToRestAndSurviveAReload) {
  for (const auto& [map, point] : {std::pair(cybercool, "compressor_running_1"), std::pair(coolrow, "cooling_mode"),
                                   std::pair(std::string("et2017"), "compressor_speed")}) {
    Unit unit(map);
    EXPECT_EQ(unit.reads().falls_silent().reads().verdict().compressors.at(0).count, 0U) << map;
    unit.reads({{point, 0}}).reads({{point, 1}}).reads({{point, 0}}).reload(unit.device).reads({{point, 1}}).reads();
    EXPECT_EQ(unit.verdict().compressors.at(0).count, 2U) << map;
  }
}

}  // namespace
}  // namespace cooling::health
