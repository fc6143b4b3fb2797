// What holds for the shipped maps as wholes: their sizes, names, dialects and safeguards.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "drivers/map/family.hpp"
#include "drivers/map/vocabulary.hpp"
#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAre;
using testing::UnorderedElementsAreArray;

Names registers_where(const std::string& map, bool (*chosen)(const Point&)) {
  Names registers;
  for (const auto& point : shipped(map).points) {
    if (chosen(point)) registers.push_back(point.location.spelling);
  }
  return registers;
}

TEST(ShippedMaps, HaveTheManualsRowsAndAlarms) {
  // Rows; rows that join another in one clock; points derived from a row (running, alarms of a state or word); alarms.
  const std::map<std::string, std::array<int, 4>> counts{{"apc-inrow-dx", {15, 0, 1, 0}},
                                                         {"apc-inrow-rc", {9, 0, 1, 2}},
                                                         {"apc-inrow-rp100", {10, 0, 1, 2}},
                                                         {"apc-inrow-rp500", {10, 0, 1, 2}},
                                                         {"apc-inrow-sc", {9, 0, 1, 2}},
                                                         {"apc-uniflair-sp", {10, 0, 1, 5}},
                                                         {"carel-rittal-lcp-dx", {14, 0, 5, 3 + 4}},
                                                         {"carel-uniflair-ug40", {19, 0, 0, 10}},
                                                         {"daikin-ekmbpp1", {11, 0, 5, 2 + 2}},
                                                         {"intesis-c", {8, 0, 2, 1 + 2}},
                                                         {"intesis-c10", {8, 0, 2, 1 + 2}},
                                                         {"intesis-f", {8, 0, 2, 1 + 2}},
                                                         {"liebert-air", {25, 0, 1, 9}},
                                                         {"ocp-rpu", {62, 0, 0, 36}},
                                                         {"rittal-lcp", {34, 0, 9, 16}},
                                                         {"stulz-wib8000", {32, 0, 0, 19}},
                                                         {"eastron-sdm120", {10, 0, 0, 0}},
                                                         {"eastron-sdm630", {24, 0, 0, 0}},
                                                         {"envicool-cabinet", {33, 0, 6, 13 + 4}},
                                                         {"renke-rs-ws", {4, 0, 1, 0}},
                                                         {"rle-seahawk-10k", {20, 0, 2, 4}},
                                                         {"vertiv-icom", {23 + 48, 0, 3, 42 + 2}},
                                                         {"xy-md02", {6, 0, 0, 0}},
                                                         {"airsys-chiller", {34, 0, 0, 18}},
                                                         {"airsys-cybercool", {212, 4, 4, 47 + 3}},
                                                         {"airsys-cybercool-water", {222, 4, 4, 48 + 3}},
                                                         {"crac-v2-chilled-water", {59 + 7, 6, 2, 19 + 1}},
                                                         {"crac-v2-dual", {72 + 7, 6, 2, 25 + 1}},
                                                         {"crac-v2-single", {57 + 7, 6, 2, 19 + 1}},
                                                         {"et2017", {29, 0, 3, 2}},
                                                         {"iteaq-coolrow5000", {82, 0, 2, 47 + 1}}};
  EXPECT_EQ(Catalog().names().size(), counts.size());
  for (const auto& [name, count] : counts) {
    EXPECT_EQ(std::ssize(shipped(name).points), count[0] - count[1] + count[2]) << name;
    EXPECT_EQ(std::ranges::count(shipped(name).points, Kind::alarm, &Point::kind), count[3]) << name;
  }
}

TEST(ShippedMaps, UseTheVocabularyAndAllOfIt) {
  std::set<std::string> used;
  for (const auto& name : Catalog().names()) {
    for (const auto& point : shipped(name).points) {
      const auto term = vocabulary().find(without_instance(point.name));
      ASSERT_TRUE(term != vocabulary().end()) << name << ": " << point.name;
      EXPECT_EQ(term->second.kind, point.kind) << name << ": " << point.name;
      used.insert(term->first);
    }
  }
  for (const auto& entry : vocabulary()) EXPECT_TRUE(used.contains(entry.first)) << entry.first;
}

TEST(ShippedMaps, HaveDistinctTitlesInBothLanguagesAndTypicalValuesThatFit) {
  for (const auto& name : Catalog().names()) {
    std::set<std::string> titles;
    for (const auto& point : shipped(name).points) {
      EXPECT_TRUE(titles.insert(point.title.en).second && titles.insert(point.title.zh).second) << point.name;
      EXPECT_TRUE(std::ranges::any_of(point.title.zh, [](unsigned char c) { return c >= 0xE4; })) << point.name;
      if (!point.typical) continue;
      EXPECT_EQ(decode(point, std::get<std::uint64_t>(encode(point, *point.typical))).value().value, *point.typical);
    }
  }
}

TEST(ShippedMaps, AnAlarmIsAsSevereInEveryMap) {
  std::map<std::string_view, Severity> severities{{"smoke", Severity::critical},
                                                  {"water_leak", Severity::critical},
                                                  {"high_temperature", Severity::critical},
                                                  {"stopped_by_fault", Severity::critical},
                                                  {"wrong_variant", Severity::critical},
                                                  {"remote_shutdown", Severity::warning}};
  // On these units the same name means more: the only probe to control by, and another firmware's trip.
  const std::set<std::string> graver{"airsys-cybercool return_air_temperature_sensor_fault",
                                     "airsys-cybercool-water return_air_temperature_sensor_fault",
                                     "crac-v2-dual custom_alarm_1", "crac-v2-dual custom_alarm_2"};
  // An SNMP map names only some of its unit's grave alarms, so its summary stands for the others.
  const auto is_graver = [&](const std::string& name, const Point& point) {
    return graver.contains(name + " " + point.name) || (shipped(name).agent && point.summary);
  };
  for (const auto& name : Catalog().names()) {
    for (const auto& point : shipped(name).points) {
      if (point.kind != Kind::alarm) continue;
      const auto term = without_instance(point.name);
      const auto expected =
          is_graver(name, point) ? Severity::critical : severities.emplace(term, point.severity).first->second;
      EXPECT_EQ(point.severity, expected) << name << ": " << point.name;
      EXPECT_EQ(point.summary, term == "general_alarm") << name << ": " << point.name;
    }
  }
}

TEST(ShippedMaps, ProtectionSettingsAreNeverWritable) {
  const std::map<std::string, Names> expected{{"airsys-cybercool", {"30017", "30018"}},
                                              {"airsys-cybercool-water", {"30017", "30018"}},
                                              {"et2017", {"0x0027", "0x0028", "0x002C", "0x002E", "0x002F"}}};
  for (const auto& name : Catalog().names()) {
    EXPECT_EQ(registers_where(name, [](const Point& point) { return point.write && point.write->is_protected; }),
              expected.contains(name) ? expected.at(name) : Names{});
  }
}

TEST(ShippedMaps, WhatCanStopAUnitIsMarked) {
  const auto stops = [](const Point& point) { return point.write && point.write->stops_unit; };
  Names cybercool{"10084", "10085", "10086", "40157", "40160"};
  for (int row = 40169; row <= 40223; row = row == 40198 ? 40215 : row + 1) cybercool.push_back(std::to_string(row));
  EXPECT_THAT(registers_where("airsys-cybercool", stops), UnorderedElementsAreArray(cybercool));
  cybercool.emplace_back("10088");
  EXPECT_THAT(registers_where("airsys-cybercool-water", stops), UnorderedElementsAreArray(cybercool));
  for (const auto* name : {"crac-v2-single", "crac-v2-dual", "crac-v2-chilled-water"}) {
    EXPECT_THAT(registers_where(name, stops), ElementsAre("0x6200", "0x6202"));
  }
  EXPECT_THAT(registers_where("et2017", stops), ElementsAre("0x0029", "0x002A", "0x002B"));
  for (const auto* name : {"airsys-chiller", "iteaq-coolrow5000"}) {
    EXPECT_THAT(registers_where(name, stops), IsEmpty());
  }
}

TEST(ShippedMaps, OnlyTheManualsWritableSwitchesHaveAWriteRule) {
  const auto writable = [](const Point& point) { return point.is_boolean() && point.write; };
  EXPECT_THAT(registers_where("airsys-cybercool-water", writable),
              UnorderedElementsAre("10083", "10084", "10085", "10086", "10087", "10088", "10089"));
  EXPECT_THAT(registers_where("crac-v2-dual", writable), ElementsAre("0x6180"));
  EXPECT_THAT(registers_where("airsys-chiller", writable), ElementsAre("0x0000", "0x0009"));
  EXPECT_THAT(registers_where("iteaq-coolrow5000", writable), ElementsAre("40034"));
  EXPECT_THAT(registers_where("et2017", writable), ElementsAre("0x0010", "0x002C", "0x002D"));
}

std::string power_rule(const char* name, const char* command = "power") {
  const auto& map = shipped(name);
  const auto& power = point_of(map, command);
  const auto& rule = power.write.value();
  const auto& confirm = rule.confirm.value();
  const auto& running = map.points.at(map.running_point(power).value());
  return fmt::format("runs at {} = {}; {} on {} off {}{}{}{}{}", running.location.spelling,
                     fmt::join(running.polarity.on, ","), map.points.at(confirm.point).name,
                     fmt::join(confirm.codes.on, ","), fmt::join(confirm.codes.off, ","),
                     rule.confirm_command ? "; command too" : "", rule.hold == 1s ? "; held" : "",
                     rule.always_send_off ? "; off always sent" : "", power.write_only ? "; unread" : "");
}

TEST(ShippedMaps, PowerIsConfirmedByTheUnitsState) {
  EXPECT_EQ(power_rule("airsys-cybercool"), "runs at 40144 = 0; unit_state on 0 off 2");
  EXPECT_EQ(power_rule("crac-v2-dual"), "runs at 0x6181 = 1; unit_state on 1 off 0; command too; held");
  EXPECT_EQ(power_rule("airsys-chiller", "power_1"), "runs at 0x0007 = 1; running_1 on 1 off 0; command too");
  EXPECT_EQ(power_rule("airsys-chiller", "power_2"), "runs at 0x0007 = 1; running_2 on 1 off 0; command too");
  EXPECT_EQ(power_rule("iteaq-coolrow5000"), "runs at 40013 = 7; unit_state on 7,2 off 3; unread");
  EXPECT_EQ(power_rule("et2017"), "runs at 0x000A = 1; unit_state on 1 off 0; off always sent; unread");
}

Names gates(const char* name) {
  Names found;
  for (const auto& point : shipped(name).points) {
    for (const auto& gate : point.gates) {
      const auto& other = shipped(name).points.at(gate.point);
      EXPECT_FALSE(other.slow) << other.name;
      found.push_back(fmt::format("{} {} {}{}", point.location.spelling, gate.open_when ? "if" : "unless",
                                  other.location.spelling, other.bit ? fmt::format(".{}", *other.bit) : ""));
    }
  }
  return found;
}

TEST(ShippedMaps, AReadingDependsOnItsOwnProbeOnly) {
  EXPECT_THAT(gates("airsys-cybercool-water"),
              ElementsAre("30002 unless 10038", "30003 unless 10039", "30012 unless 10066", "30013 unless 10067",
                          "30016 unless 10068", "30054 if 10089"));
  EXPECT_THAT(gates("iteaq-coolrow5000"),
              ElementsAre("40001 unless 40009.15", "40002 unless 40010.0", "40005 unless 40009.14",
                          "40006 unless 40009.13", "40007 unless 40010.2", "40008 unless 40010.3"));
}

TEST(ShippedMaps, CoolRowOmitsAMissingProbeAndKeepsAlarmingReadings) {
  const auto& map = shipped("iteaq-coolrow5000");
  for (const auto& point : map.points) {
    if (point.kind != Kind::measurement || point.unit.quantity != Quantity::temperature) continue;
    if (point.name == "discharge_temperature" || point.name == "suction_temperature") continue;
    EXPECT_TRUE(decode(point, 65536 - 400) && decode(point, 1000)) << point.name;
    EXPECT_FALSE(decode(point, 65536 - 401) || decode(point, 1001)) << point.name;
  }
  EXPECT_FALSE(decode(point_of(map, "return_air_humidity"), 1001));
  EXPECT_TRUE(decode(point_of(map, "suction_pressure"), 0) && decode(point_of(map, "suction_pressure"), 160));
  EXPECT_TRUE(decode(point_of(map, "discharge_pressure"), 0) && decode(point_of(map, "discharge_pressure"), 501));
  EXPECT_TRUE(decode(point_of(map, "discharge_temperature"), 1560));
  EXPECT_TRUE(decode(point_of(map, "suction_temperature"), 65536 - 450));
  for (const auto* name : {"suction_pressure", "discharge_pressure", "suction_temperature", "discharge_temperature"}) {
    EXPECT_FALSE(decode(point_of(map, name), 9999) || decode(point_of(map, name), 65536 - 999)) << name;
  }
}

TEST(ShippedMaps, NoTemperatureEverShowsAsThreeThousandDegrees) {
  for (const auto& name : Catalog().names()) {
    for (const auto& point : shipped(name).points) {
      if (point.unit.quantity != Quantity::temperature) continue;
      EXPECT_FALSE(decode(point, 0x7FFF) || decode(point, 0x8000)) << name << ": " << point.name;
      EXPECT_TRUE(family_of(point).name.ends_with("_celsius"));
    }
  }
}

TEST(ShippedMaps, WhatTheManualsLeaveOpenIsMarkedAssumed) {
  const auto assumed = [](const Point& point) { return !point.assumed.empty(); };
  EXPECT_THAT(registers_where("et2017", assumed),
              ElementsAre("0x0000", "0x0001", "0x0002", "0x0006", "0x0007", "0x0020", "0x0021", "0x0022", "0x0023",
                          "0x0024", "0x0025", "0x0026"));
  EXPECT_THAT(registers_where("crac-v2-chilled-water", assumed), ElementsAre("0x2370", "0x6180", "0x6E38", "0x6E39"));
  for (const auto& point : shipped("airsys-cybercool-water").points) {
    const bool written = point.write && !point.write->is_protected;
    const bool counter = point.kind == Kind::measurement && point.type == Type::uint16;
    EXPECT_EQ(assumed(point), written || counter || point.unit.symbol == "bar" || point.unit.symbol == "A")
        << point.name;
  }
}

TEST(ShippedMaps, HaveTheirUnitsOddities) {
  EXPECT_EQ(shipped("airsys-chiller").dialect.quirks, modbus::Quirks{.silence = 100ms});
  EXPECT_EQ(shipped("iteaq-coolrow5000").dialect.quirks, modbus::Quirks{.sync_bytes = 5});
  EXPECT_EQ(shipped("iteaq-coolrow5000").dialect.max_read, 50);
  EXPECT_EQ(shipped("et2017").dialect.quirks,
            (modbus::Quirks{.error_bytes = {0xFF, 0xFF}, .status_write_reply = true}));
  EXPECT_EQ(shipped("et2017").dialect.max_address, 255);
}

}  // namespace
}  // namespace cooling::map
