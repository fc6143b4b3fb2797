// Rows that are found by name, and alarms that are rows. The OIDs and codes are those of the vendors' MIBs.
#include "tests/unit/agent/site_of_one.hpp"

namespace cooling::agent {
namespace {

using namespace std::chrono_literals;

class ApcRows : public SiteOfOne {
 protected:
  ApcRows() {
    base = "1.3.6.1.4.1.318.1.1.27.1.4.1.2.1.";
    row(1, "Supply Temperature", "F", 662);
    row(2, "Supply Temperature", "C", 190);
    row(3, "Return Temperature", "C", 275);
  }
  void row(int number, const char* name, const char* unit, std::int64_t raw, std::int64_t divisor = 10) {
    const auto index = ".1." + std::to_string(number);
    set("2" + index, name);
    set("3" + index, raw);
    set("4" + index, unit);
    set("5" + index, divisor);
  }
};

TEST_F(ApcRows, AreFoundByDescriptionAndUnitAndThenTakeOneRequest) {
  start("apc-inrow-dx");
  EXPECT_EQ(value("supply_air_temperature"), 19);
  EXPECT_EQ(value("return_air_temperature"), 27.5);
  card.requests.clear();
  poll();
  EXPECT_EQ(card.requests.size(), 1U);
}

TEST_F(ApcRows, ThatShiftNeverGiveANeighboursValue) {
  start("apc-inrow-dx");
  row(1, "Return Temperature", "C", 2812, 100);
  row(2, "Supply Temperature", "F", 680);
  row(3, "Supply Temperature", "C", 200);
  poll();
  EXPECT_EQ(value("supply_air_temperature"), 20);
  EXPECT_EQ(value("return_air_temperature"), 28.1);
}

TEST_F(ApcRows, ThatAreAddedAreFoundWithinTheSettingsInterval) {
  start("apc-inrow-dx");
  row(4, "Humidity", "%RH", 412);
  for (int i = 0; i < 13; ++i) poll();
  EXPECT_EQ(value("site_humidity"), 41.2);
}

TEST_F(ApcRows, ThatAStartingCardHasNotFilledYetAreFoundInTheNextPoll) {
  const auto filled = card.objects;
  for (const bool version_1 : {false, true}) {
    card.version_1 = version_1;
    start("apc-inrow-dx");
    for (int i = 0; i < 40; ++i) poll();
    card.objects.clear();
    poll();
    EXPECT_FALSE(value("return_air_temperature"));
    card.objects = filled;
    poll();
    EXPECT_EQ(value("return_air_temperature"), 27.5) << version_1;
  }
}

TEST_F(ApcRows, GiveNothingWithoutADivisorOrWithATwin) {
  row(3, "Return Temperature", "C", 275, 0);
  row(4, "Supply Temperature", "C", 230);
  row(5, "Humidity", "%RH", 412);
  start("apc-inrow-dx");
  EXPECT_TRUE(unit().up);
  EXPECT_FALSE(value("return_air_temperature") || value("supply_air_temperature"));
}

TEST_F(SiteOfOne, RittalScalesFromTheUnitAndLeavesOutWhatItMarks) {
  base = "1.3.6.1.4.1.2606.7.4.2.2.1.";
  const auto row = [&](const std::string& index, const char* name, const char* unit, int scale, int raw) {
    set("3.2." + index, name);
    set("5.2." + index, unit);
    set("7.2." + index, std::int64_t{scale});
    set("11.2." + index, std::int64_t{raw});
    set("14.2." + index, std::int64_t{2});
  };
  row("1", "Air.Server-In.Average", "\260C", -10, 215);
  row("2", "Water.Flowrate.Value", "l/min", -10, 123);
  row("3", "Water.Flowrate.Status", "", 0, 4);
  row("4", "Cooling Capacity.Value", "W", 10, 450);
  row("5", "Leakage Sensor.Status", "", 0, 5);
  start("rittal-lcp");
  EXPECT_EQ(value("supply_air_temperature"), 21.5);
  EXPECT_EQ(value("flow"), 12.3);
  EXPECT_EQ(value("cooling_power"), 4500);
  EXPECT_EQ(value("water_leak"), 1);
  set("14.2.1", std::int64_t{21});
  set("11.2.3", std::int64_t{1});
  set("11.2.5", std::int64_t{1});
  poll();
  EXPECT_FALSE(value("supply_air_temperature") || value("flow") || value("water_leak"));
  EXPECT_FALSE(value("chilled_water_fault"));

  const auto unread_alarms = [&] { return unit().unread[static_cast<std::size_t>(map::Kind::alarm)]; };
  set("11.2.5", std::int64_t{4});
  poll();
  const auto with_leak_read = unread_alarms();
  set("14.2.5", std::int64_t{21});
  poll();
  EXPECT_FALSE(value("water_leak"));
  EXPECT_EQ(unread_alarms(), with_leak_read + 1);
}

class LiebertRows : public SiteOfOne {
 protected:
  LiebertRows() {
    base = "1.3.6.1.4.1.476.1.42.3.";
    set("4.3.1.0", std::int64_t{1});
    set("2.2.0", std::int64_t{1});
    set("2.3.1.2.8", snmp::oid(base + "2.1.136"));
  }
  void raise(const std::string& condition) {
    set("2.2.0", std::int64_t{2});
    set("2.3.1.2.9", snmp::oid(base + condition));
  }
};

TEST_F(LiebertRows, PreferTenthsAndFallBackOnlyWhereThoseAreMissing) {
  set("4.1.3.3.1.2.7", snmp::oid(base + "4.1.1.2"));
  set("4.1.3.3.1.3.7", std::int64_t{26});
  start("liebert-air");
  EXPECT_EQ(value("return_air_temperature"), 26);
  set("4.1.3.3.1.50.7", std::int64_t{263});
  poll();
  EXPECT_EQ(value("return_air_temperature"), 26.3);
  set("4.1.3.3.1.50.7", std::int64_t{32768});
  poll();
  EXPECT_FALSE(value("return_air_temperature"));
}

TEST_F(LiebertRows, RaiseAnAlarmByEitherNameUntilTheyAreInactive) {
  start("liebert-air");
  // 136 begins with the digit of high temperature, and is not under it.
  EXPECT_EQ(value("high_temperature"), 0);
  for (const auto* condition : {"2.1.7.1", "2.7.1.4669"}) {
    raise(condition);
    poll();
    EXPECT_EQ(value("high_pressure"), 1);
    EXPECT_EQ(value("smoke"), 0);
  }
  set("2.3.1.12.9", std::int64_t{2});
  poll();
  EXPECT_EQ(value("high_pressure"), 0);
  EXPECT_EQ(unit().raised[index_of("high_pressure")], 1U);
}

TEST_F(LiebertRows, ClearNoAlarmUnlessTheWholeTableWasRead) {
  raise("2.1.14");
  set("2.2.0", std::int64_t{3});
  start("liebert-air");
  EXPECT_EQ(value("water_leak"), 1);
  EXPECT_FALSE(value("smoke"));
  erase("2.2.0");
  poll();
  EXPECT_FALSE(value("smoke"));

  set("2.2.0", std::int64_t{1});
  card.hangs_on = {snmp::oid(base + "2.3.1.2")};
  poll();
  EXPECT_EQ(value("water_leak"), 1);
  for (int i = 0; i < 3; ++i) poll();
  EXPECT_TRUE(unit().up);
  EXPECT_FALSE(value("water_leak") || value("smoke"));
}

}  // namespace
}  // namespace cooling::agent
