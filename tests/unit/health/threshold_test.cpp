#include "tests/unit/health/room.hpp"

namespace cooling::health {
namespace {

using map::Level;
using std::nullopt;
using testing::ElementsAre;

const std::string humidity = "return_air_humidity";
const std::string supply = "supply_air_temperature";
const std::string water = "supply_water_temperature_1";

TEST(Threshold, AWeakUnitAt33IsAWarningAndAt52Critical) {
  Unit unit(cybercool);
  EXPECT_EQ(unit.reads({{air, 30}}).condition(), "running");
  EXPECT_EQ(unit.reads({{air, 33}}).condition(), "warning");
  EXPECT_THAT(unit.why(), ElementsAre("Return air temperature above 30 °C"));
  EXPECT_EQ(unit.reads({{air, 52}}).condition(), "critical");
  EXPECT_THAT(unit.why(), ElementsAre("Return air temperature above 35 °C"));
  EXPECT_EQ(reasons(unit.device, unit.verdict()).at(0).title.zh, "室内回风温度高于 35 °C");
}

TEST(Threshold, AReadingThatSwingsAroundItsLimitExceedsItOnce) {
  Unit unit(cybercool);
  for (int swing = 0; swing < 6; ++swing) {
    EXPECT_TRUE(unit.reads({{air, 30.3}}).after(5min).threshold(air).exceeded);
    EXPECT_TRUE(unit.reads({{air, 29.7}}).after(5min).threshold(air).exceeded);
  }
}

TEST(Threshold, ClearsAfterAnUnbrokenMinuteOneKelvinInside) {
  Unit unit(cybercool, "thresholds.return_air_temperature.warning_above = 28.3");
  unit.reads({{air, 28.4}}).reads({{air, 27.3}}).after(50s).reads({{air, 27.4}}).reads({{air, 27.3}});
  unit.after(50s).reads({{air, nullopt}}).reads({{air, 27.3}});
  EXPECT_TRUE(unit.after(59s).threshold(air).exceeded);
  EXPECT_FALSE(unit.after(1s).threshold(air).exceeded);
}

TEST(Threshold, HumidityHasAMarginOfThreePercentAndAnyOtherQuantityTwoPercentOfItsLimit) {
  Unit unit(coolrow, "thresholds = { return_air_humidity.warning_below = 30, discharge_pressure.warning_above = 30 }");
  unit.reads({{humidity, 29.9}, {"discharge_pressure", 30.1}}).reads({{humidity, 32.9}, {"discharge_pressure", 29.5}});
  EXPECT_EQ(unit.after(1h).why().size(), 2U);
  EXPECT_EQ(unit.reads({{humidity, 33}, {"discharge_pressure", 29.4}}).after(1min).condition(), "running");
}

TEST(Threshold, IsUnknownBeforeTheFirstReadingAndHoldsForADayAfterTheLast) {
  Unit unit(cybercool);
  EXPECT_FALSE(unit.falls_silent().threshold(air).known);
  EXPECT_EQ(unit.reads({{air, 40}}).falls_silent().after(24h - 1s).condition(), "critical");
  EXPECT_EQ(unit.after(1s).condition(), "no_reply");
}

TEST(Threshold, SupplyCountsOnlyWhileItsChannelRunsAndNotForFiveMinutesAfterItsStart) {
  Unit unit(chiller);
  EXPECT_EQ(unit.reads({{water, 29}}).condition(), "critical") << "found running, so it was not seen to start";
  EXPECT_EQ(unit.falls_silent().after(1h).condition(), "critical");
  EXPECT_EQ(unit.reads({{"running_1", 0}}).condition(), "running");
  EXPECT_EQ(unit.reads({{"running_1", 1}}).after(299s).reads().condition(), "running");
  EXPECT_TRUE(unit.reads({{"supply_water_temperature_2", 24}}).threshold("supply_water_temperature_2").exceeded);
  EXPECT_EQ(unit.after(1s).reads().condition(), "critical");
}

TEST(Threshold, OneWildReadingIsNotBelievedHoweverOftenItIsShown) {
  Unit unit(cybercool);
  unit.reads({{air, 24}}).reads_once({{air, 85}});
  EXPECT_EQ(unit.shows(unit.snapshot).after(4s).reload(unit.device).condition(), "running");
  EXPECT_EQ(unit.reads_once({{air, 24}}).after(5s).reads_once({{air, 85}}).condition(), "running");
  EXPECT_EQ(unit.after(5s).reads_once().condition(), "critical");
}

TEST(Threshold, AChillerThatKeepsRestartingGetsTimeToSettleOnlyTwice) {
  Unit unit(chiller);
  unit.reads({{"running_1", 0}, {water, 45}});
  for (int start = 1; start <= 30; ++start) {
    const auto* expected = start <= 2 ? "running" : "critical";
    EXPECT_EQ(unit.after(1min).reads({{"running_1", 1}}).after(3min).reads().condition(), expected) << start;
    EXPECT_EQ(unit.reads({{"running_1", 0}}).condition(), expected) << start;
  }
  EXPECT_EQ(unit.after(35min).reads().condition(), "running") << "left off, its water may be anything";
  EXPECT_EQ(unit.reads({{"running_1", 1}}).after(4min).reads().condition(), "running");
}

TEST(DefaultThreshold, ASetpointOutsideTheMapsRangeMovesNoLimit) {
  for (const auto& [map, setpoint] :
       {std::pair(cybercool, "active_temperature_setpoint"), std::pair(coolrow, "return_air_temperature_setpoint")}) {
    Unit unit(map);
    EXPECT_EQ(unit.reads({{setpoint, 999.9}, {air, 55}}).condition(), "critical") << map;
  }
}

TEST(Threshold, AFreshStartWithinTheMarginCannotTellWhetherItWasExceeded) {
  Unit unit(cybercool);
  const auto is_undecided = [&unit](double reading) {
    std::vector<Undecided> list;
    auto& ledger = unit.reads({{air, reading}}).judge.ledger();
    ledger.close_round();
    ledger.list_undecided(list);
    return std::ranges::count(list, Undecided{Kind::threshold, 0, air}) > 0;
  };
  EXPECT_TRUE(is_undecided(29.5));
  EXPECT_FALSE(is_undecided(29));
  EXPECT_FALSE(is_undecided(29.5));
}

TEST(Threshold, ReturnAirCountsWhileTheUnitIsStopped) {
  EXPECT_EQ(Unit(cybercool).reads({{"running", 0}, {air, 36}}).condition(), "critical");
}

TEST(DefaultThreshold, RisesWithTheSetpointInForceAndASitesDoesNot) {
  Unit unit(cybercool, "thresholds.supply_air_temperature.warning_above = 25");
  EXPECT_EQ(unit.reads({{"temperature_setpoint", 32}}).threshold(air).limit, 30);
  unit.reads({{"active_temperature_setpoint", 31.2}, {air, 34.2}});
  EXPECT_EQ(unit.threshold(air).limit, 34.2);
  EXPECT_EQ(unit.threshold(air, Level::critical_above).limit, 36.2);
  EXPECT_EQ(unit.threshold(supply).limit, 25);
  EXPECT_EQ(unit.condition(), "running");
  EXPECT_EQ(unit.reads({{"active_temperature_setpoint", nullopt}}).threshold(air).limit, 34.2);
  EXPECT_EQ(unit.reads({{air, 34.3}}).condition(), "warning");
}

TEST(DefaultThreshold, FollowsThePointsOwnSetpointAndItsOwnChannels) {
  Unit row(coolrow);
  row.reads({{"return_air_temperature_setpoint", 40}, {air, 22}, {"supply_air_temperature_setpoint", 26}});
  EXPECT_EQ(row.threshold(air).limit, 43);
  EXPECT_EQ(row.threshold("supply_air_temperature_2").limit, 29);
  Unit plant(chiller);
  EXPECT_EQ(plant.reads({{"temperature_setpoint_1", 30}}).threshold(water).limit, 33);
  EXPECT_EQ(plant.threshold("supply_water_temperature_2").limit, 23);
}

TEST(DefaultThreshold, ASatisfiedUnitMayBlowRoomAirButAnOverheatedOneMayNot) {
  Unit unit(coolrow);
  unit.reads({{"return_air_temperature_setpoint", 38}, {air, 41}, {"supply_air_temperature_1", 41}});
  EXPECT_EQ(unit.condition(), "running");
  EXPECT_TRUE(unit.reads({{air, 42}, {"supply_air_temperature_1", 42}}).threshold("supply_air_temperature_1").exceeded);
}

TEST(DefaultThreshold, AHeaterMayWarmTheSupplyAirUntilFiveMinutesAfterItGoesOff) {
  Unit unit(cybercool);
  EXPECT_EQ(unit.reads({{"heater_running_1", 1}, {supply, 36}}).condition(), "running");
  EXPECT_EQ(unit.reads({{"heater_running_1", 0}}).after(299s).reads().condition(), "running");
  EXPECT_EQ(unit.after(1s).reads().condition(), "critical");
}

TEST(DefaultThreshold, HumidityKeepsTenPercentFromItsSetpointOnEitherSide) {
  Unit unit("crac-v2-single");
  EXPECT_EQ(unit.reads({{"humidity_setpoint", 80}}).threshold(humidity).limit, 90);
  EXPECT_EQ(Unit(coolrow).reads({{"humidity_setpoint", 20}}).threshold(humidity, Level::warning_below).limit, 10);
}

TEST(DefaultThreshold, WaitsForASetpointThatComesLaterInThePollButNotForOneThatNeverComes) {
  Unit unit(chiller);
  auto first_reply = unit.values;
  first_reply[unit.device.map->index.at(water)] = map::Sample{0, 30};
  first_reply[unit.device.map->index.at("temperature_setpoint_1")].reset();
  EXPECT_EQ(unit.shows({.up = true, .values = first_reply}).condition(), "starting");
  EXPECT_EQ(unit.falls_silent().shows({.up = true, .tried = true, .values = first_reply}).condition(), "running");
  unit.values = first_reply;
  EXPECT_EQ(unit.after(30s).reads().condition(), "critical");
  EXPECT_EQ(unit.reads({{water, 30}, {"temperature_setpoint_1", 30}}).condition(), "running");
}

TEST(Threshold, SurvivesAReloadUnlessItsLimitMovesPastTheLastReading) {
  const auto with_limit = [](const std::string& limit) {
    return Unit(cybercool, "thresholds.return_air_temperature.warning_above = " + limit).device;
  };
  Unit unit(with_limit("28"));
  unit.reads({{air, 29}}).reads({{air, 27.5}}).falls_silent();
  EXPECT_TRUE(unit.reload(with_limit("28")).threshold(air).exceeded);
  EXPECT_TRUE(unit.reload(with_limit("27")).threshold(air).exceeded);
  EXPECT_FALSE(unit.reload(with_limit("27.6")).threshold(air).exceeded);
}

}  // namespace
}  // namespace cooling::health
