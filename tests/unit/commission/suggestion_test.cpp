// What a scan suggests beyond the units that it recognised: the nearest map, and a group.
#include "tests/unit/commission/bench.hpp"

namespace cooling::commission {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

TEST(NearestMap, AnyOneImplausibleSettingOfAnyMapIsNamedWithItsMap) {
  std::size_t tried = 0;
  for (const auto& name : Bench::modbus_maps()) {
    const auto map = Bench::shipped(name);
    for (const auto& mark : map->fingerprint.values) {
      const auto& point = map->points[mark.point];
      if (point.kind != map::Kind::setting) continue;
      Bench bench;
      bench.add(1, map).unit.set(point, mark.range.max + 10);
      const auto result = bench.scan({{1}});
      const auto config = config_of(result);
      EXPECT_EQ(result.recognised(), 0U);
      EXPECT_THAT(config, HasSubstr("The nearest is " + name + " ("));
      EXPECT_THAT(config,
                  HasSubstr("#   " + point.name + " = " + map::number_text(mark.range.max + 10) + " is outside"));
      EXPECT_THAT(config, HasSubstr("# map = \"" + name + "\"\n"));
      EXPECT_THAT(config, Not(HasSubstr("unknown")));
      ++tried;
    }
  }
  EXPECT_GT(tried, 20U);
}

TEST(NearestMap, EachMisfitIsListedAlsoWhenTheyLieInDifferentReads) {
  Bench bench;
  bench.add(1, "iteaq-coolrow5000");
  bench.tell("refuse 1 discharge_pressure; raw 1 humidity_setpoint 750");
  EXPECT_THAT(
      config_of(bench.scan({{1}})),
      HasSubstr(
          "What does not fit:\n#   discharge_pressure is refused\n#   humidity_setpoint = 75 is outside 20 to 60\n"));
}

TEST(NearestMap, AUnitWithAStateThatTheMapLacksStaysUnknownAndGetsNoDevice) {
  Bench bench;
  bench.add(1, "iteaq-coolrow5000");
  bench.tell("raw 1 unit_state 99");
  const auto config = config_of(bench.scan({{1}}));
  EXPECT_THAT(config, HasSubstr("# Address 1: unknown"));
  EXPECT_THAT(config, HasSubstr("# The nearest map is iteaq-coolrow5000"));
  EXPECT_THAT(config, HasSubstr("#   unit_state: a code that the map does not list"));
  EXPECT_THAT(config, Not(HasSubstr("[[bus")));
}

TEST(SuggestedGroup, HoldsTheRoomUnitsWithOneToSpareAndNotTheChillerBesideThem) {
  Bench bench;
  bench.add(1, "airsys-cybercool");
  bench.add(2, "airsys-chiller");
  bench.add(3, "iteaq-coolrow5000");
  bench.add(4, "crac-v2-dual");
  EXPECT_THAT(config_of(bench.scan({up_to(4)})),
              EndsWith("# [[group]]\n# name = \"a\"\n# devices = [\"a-1\", \"a-3\", \"a-4\"]\n# min_running = 2\n"));
}

TEST(SuggestedGroup, OfASingleUnitNeedsThatUnit) {
  Bench bench;
  bench.add(1, "airsys-chiller");
  EXPECT_THAT(config_of(bench.scan({{1}})), EndsWith("# devices = [\"a-1\"]\n# min_running = 1\n"));
}

TEST(SuggestedGroup, OfAFullBusHasNoLineTooLongToLoad) {
  ScanResult result;
  for (const auto address : up_to(247))
    result.units[address] = {.address = address, .matches = {{Bench::shipped("airsys-cybercool")}}};
  std::istringstream lines(suggested_config(result, std::string(60, 'x'), {}));
  for (std::string line; std::getline(lines, line);) EXPECT_LT(line.size(), 200U);
}

}  // namespace
}  // namespace cooling::commission
