// Thresholds and groups in the configuration, and default thresholds in maps.
#include <gmock/gmock.h>

#include "drivers/map/codec.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::config {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

// Three lines.
std::string bus_named(const std::string& name) { return "[[bus]]\nname = '" + name + "'\nport = '/" + name + "'\n"; }

// Five lines, the last of them `keys`.
std::string unit_at(int address, const std::string& map = "airsys-cybercool", const std::string& keys = "") {
  const auto number = std::to_string(address);
  return "[[bus.device]]\nname = 'u" + number + "'\naddress = " + number + "\nmap = '" + map + "'\n" + keys + "\n";
}

class Judgement : public testing::Test {
 protected:
  Config load(const std::string& text) {
    problems = {};
    auto config = parse_config(text, "site.toml", maps, problems);
    EXPECT_THAT(problems.errors(), IsEmpty());
    return config.value();
  }
  void expect_refusal(const std::string& text, const std::string& place, const std::string& cause) {
    problems = {};
    EXPECT_FALSE(parse_config(text, "site.toml", maps, problems));
    EXPECT_THAT(problems.errors(), testing::Contains(AllOf(StartsWith(place), HasSubstr(cause)))) << text;
    EXPECT_EQ(problems.error_count(), place.starts_with("site") ? 1U : 2U) << text;
  }
  void add_map(const std::string& text) { maps.add("own", "own.toml", "format = 1\n" + text); }

  // A default is marked with *.
  static std::string limits(const Device& device, const std::string& point) {
    std::string text;
    for (const auto& threshold : device.thresholds) {
      if (device.map->points[threshold.point].name != point) continue;
      text.append(text.empty() ? "" : " ").append(name(threshold.level)).append("=");
      text.append(map::number_text(threshold.limit)).append(threshold.is_default ? "*" : "");
    }
    return text;
  }
  std::string own_limits(const std::string& point) {
    return limits(load(bus_named("a") + unit_at(1, "own")).devices[0], point);
  }

  map::Catalog maps;
  text::Problems problems;
};

TEST_F(Judgement, TheNearestThresholdWinsLimitByLimit) {
  const auto config =
      load("thresholds.return_air_temperature = { warning_above = 26, warning_below = 15 }\n" + bus_named("a") +
           "thresholds.Return_Air_Temperature.warning_above = 27.5\n" +
           unit_at(1, "airsys-cybercool",
                   "thresholds.return_air_temperature = { critical_above = false, warning_below = 0 }") +
           unit_at(2) + bus_named("b") + unit_at(3));
  EXPECT_EQ(limits(config.devices[0], "return_air_temperature"), "warning_above=27.5 warning_below=0");
  EXPECT_EQ(limits(config.devices[1], "return_air_temperature"),
            "warning_above=27.5 critical_above=35* warning_below=15");
  EXPECT_EQ(limits(config.devices[2], "return_air_temperature"),
            "warning_above=26 critical_above=35* warning_below=15");
  EXPECT_THAT(problems.warnings(), IsEmpty());
}

TEST_F(Judgement, ANameCoversItsInstancesAndAnInstancesOwnWinsOnlyInTheSameTable) {
  const auto config = load("thresholds = { flow_1.warning_below = 5, flow.warning_below = 8 }\n" + bus_named("a") +
                           unit_at(1, "airsys-chiller") +
                           unit_at(2, "airsys-chiller", "thresholds.flow.warning_below = 9") + unit_at(3));
  EXPECT_EQ(limits(config.devices[0], "flow_1"), "warning_below=5");
  EXPECT_EQ(limits(config.devices[0], "flow_2"), "warning_below=8");
  EXPECT_EQ(limits(config.devices[1], "flow_1"), "warning_below=9");
}

TEST_F(Judgement, AThresholdNeedsAMeasurementInItsOwnScope) {
  const auto chiller = bus_named("b") + unit_at(2, "airsys-chiller");
  expect_refusal(bus_named("a") + "thresholds.flow.warning_below = 5\n" + unit_at(1) + chiller,
                 "site.toml:4:", "no device that these thresholds apply to has a point \"flow\"");
  expect_refusal("thresholds.return_air_temp.warning_above = 5\n" + bus_named("a") + unit_at(1),
                 "site.toml:1:", "\"return_air_temp\"");
  expect_refusal(bus_named("a") + unit_at(1, "airsys-chiller", "thresholds.flow_3.warning_above = 5"),
                 "site.toml:8:", "flow_3");
  expect_refusal("thresholds.running.warning_above = 5\n" + chiller, "site.toml:1:", "only a measurement or a setting");
  expect_refusal("thresholds.flow.warning_above = 5\n" + bus_named("a") + unit_at(1, "typo"),
                 "site.toml:8:", "unknown map");
}

TEST_F(Judgement, AWrongLimitIsNamedOnceHoweverManyDevicesHaveIt) {
  for (const auto& [table, cause] : std::vector<std::pair<std::string, std::string>>{
           {"{ warning_above = 34, critical_above = 32 }", "warning_above = 34 is beyond critical_above = 32"},
           {"{ warning_below = 10, critical_below = 12 }", "warning_below = 10 is beyond critical_below = 12"},
           {"{ warning_above = 20, warning_below = 20 }", "leave no good reading"},
           {"{ warning_above = true }", "a number, or false"},
           {"{ warning_above = '30' }", "a number, or false"},
           {"{ warning_above = nan }", "finite"},
           {"{ warning_abov = 30 }", "did you mean \"warning_above\""},
           {"30", "write return_air_temperature = { warning_above = LIMIT }"}}) {
    expect_refusal("thresholds.return_air_temperature = " + table + "\n" + bus_named("a") + unit_at(1) + unit_at(2),
                   "site.toml:1:", cause);
  }
  expect_refusal("thresholds.flow.warning_above = 9\n" + bus_named("a") +
                     unit_at(1, "airsys-chiller", "thresholds.flow.critical_above = 8"),
                 "site.toml:1:", "flow_1 of \"u1\": warning_above = 9 is beyond critical_above = 8 on line 9");
}

TEST_F(Judgement, AClashWithADefaultOrAHumidityWrittenAsARatioIsAWarning) {
  load("thresholds.return_air_temperature.warning_above = 36\n" + bus_named("a") + unit_at(1) + unit_at(2));
  EXPECT_THAT(problems.warnings(),
              ElementsAre(HasSubstr("beyond critical_above = 35; critical_above is the default of")));
  load("thresholds.return_air_humidity.warning_below = 0.2\n" + bus_named("a") + unit_at(1));
  EXPECT_THAT(problems.warnings(), ElementsAre(HasSubstr("80, not 0.8")));
}

TEST_F(Judgement, AMapWithoutThresholdsGetsThoseOfItsEquipment) {
  const std::string points =
      "title = { en = 'M', zh = 'M' }\ndialect.numbering = 0\n[points]\n"
      "return_air_temperature = { register = 0, kind = 'measurement', unit = '°C', en = 'T', zh = 'T' }\n"
      "supply_water_temperature_1 = { register = 1, kind = 'measurement', unit = '°C', en = 'W', zh = 'W' }\n"
      "supply_air_temperature = { register = 2, kind = 'measurement', en = 'S', zh = 'S' }\n";
  add_map(points);
  EXPECT_EQ(own_limits("return_air_temperature"), "warning_above=30* critical_above=35*");
  EXPECT_EQ(own_limits("supply_water_temperature_1"), "");
  EXPECT_EQ(own_limits("supply_air_temperature"), "") << "its unit is not stated";
  add_map("equipment = 'cabinet'\n" + points);
  EXPECT_EQ(own_limits("return_air_temperature"), "warning_above=40* critical_above=45*");
  add_map("equipment = 'chiller'\n" + points);
  EXPECT_EQ(own_limits("supply_water_temperature_1"), "warning_above=23* critical_above=28*");
  add_map("thresholds.return_air_temperature = { warning_above = false, warning_below = 10 }\n" + points);
  EXPECT_EQ(own_limits("return_air_temperature"), "critical_above=35* warning_below=10*");
  add_map("thresholds.return_air_temperature.warning_above = 36\n" + points);
  expect_refusal(bus_named("a") + unit_at(1, "own"), "own.toml:2:", "beyond critical_above = 35");
  add_map("thresholds.flow.warning_above = 36\n" + points);
  expect_refusal(bus_named("a") + unit_at(1, "own"), "own.toml:2:", "no measurement \"flow\"");
}

TEST_F(Judgement, AMapInheritsThresholdsLimitByLimitUnlessItIsOfOtherEquipment) {
  const std::string child = "extends = 'iteaq-coolrow5000'\n";
  add_map(child + "thresholds.return_air_temperature.warning_above = 36");
  EXPECT_EQ(own_limits("return_air_temperature"), "warning_above=36* critical_above=43*");
  add_map(child + "equipment = 'cabinet'");
  EXPECT_EQ(own_limits("return_air_temperature"), "warning_above=40* critical_above=45*");
  add_map(child + "drop = ['return_air_humidity']\npoints.return_air_temperature.unit = 'counts'");
  EXPECT_EQ(own_limits("return_air_temperature"), "");
}

TEST_F(Judgement, AGroupHasTheLabelsThatItsMembersShareUnlessItGivesItsOwn) {
  const auto config =
      load(bus_named("a") + "labels = { room = 'A', row = '1' }\n" + unit_at(1) +
           unit_at(2, "airsys-chiller", "labels.row = '2'") +
           "[[group]]\nname = 'x'\ndevices = ['u1', 'u2/power_2']\nmin_running = 2\n"
           "[[group]]\nname = 'y'\ndevices = 'u1'\nmin_running = 1\nseverity = 'warning'\nlabels.team = 'T'");
  ASSERT_EQ(config.groups.size(), 2U);
  EXPECT_EQ(config.groups[0].labels, (Labels{{"room", "A"}}));
  EXPECT_EQ(config.groups[0].severity, map::Severity::critical);
  EXPECT_EQ(config.groups[0].members[1].running, config.devices[1].map->index_of("running_2"));
  EXPECT_EQ(config.groups[1].labels, (Labels{{"team", "T"}}));
  EXPECT_EQ(config.groups[1].severity, map::Severity::warning);
}

TEST_F(Judgement, TheRoomUnitsThatAreInNoGroupFormOneForEachRoom) {
  add_map("extends = 'iteaq-coolrow5000'\ndrop = ['running', 'power']");
  const auto config =
      load(bus_named("a") + "labels.room = 'A'\n" + unit_at(1) + unit_at(2) + unit_at(3, "et2017") +
           unit_at(4, "airsys-chiller") + unit_at(5, "own") + unit_at(6, "crac-v2-dual", "labels.room = 'B'") +
           unit_at(7) + bus_named("b") + unit_at(8) + "[[group]]\nname = 'A'\ndevices = 'u1'\nmin_running = 1");
  std::vector<std::string> found;
  for (const auto& group : config.groups) {
    auto& text = found.emplace_back(group.name + ' ' + std::string(name(group.severity)));
    for (const auto& member : group.members) text += ' ' + member.name;
    EXPECT_EQ(group.min_running, 1U);
  }
  EXPECT_THAT(found, ElementsAre("A critical u1", "A-2 warning u2 u7", "B warning u6"));
}

TEST_F(Judgement, AWrongGroupIsNamedWithItsLine) {
  const auto site = bus_named("a") + unit_at(1) + unit_at(2, "airsys-chiller") + "[[group]]\nname = 'g'\n";
  for (const auto& [devices, cause] : std::vector<std::pair<std::string, std::string>>{
           {"'u1', 'u3'", "there is no device \"u3\""},
           {"'u1', 'u1'", "\"u1\" is in this group twice"},
           {"'u1', 'u1/power'", "twice, the first time as \"u1\""},
           {"'u2/power_1', 'u2'", "twice"},
           {"'u2/power_1', 'u2/running_1'", "twice"},
           {"'u2/power_3'", R"(write "u2" or "u2/power_1" or "u2/power_2")"},
           {"", "from 1 to 1000 devices"}}) {
    expect_refusal(std::string(site).append("devices = [").append(devices).append("]\nmin_running = 1"),
                   "site.toml:16:", cause);
  }
  const auto pair = site + "devices = ['u1', 'u2']\n";
  expect_refusal(pair + "min_running = 3", "site.toml:17:", "min_running is 3, but the group has only 2 members");
  expect_refusal(pair + "min_running = 0", "site.toml:17:", "min_running");
  expect_refusal(pair + "min_running = 1\nseverity = 'info'", "site.toml:18:", "critical");
  expect_refusal(pair + "min_running = 1\n[[group]]\nname = 'g'\ndevices = 'u1'\nmin_running = 1",
                 "site.toml:19:", "already used on line 15");
}

}  // namespace
}  // namespace cooling::config
