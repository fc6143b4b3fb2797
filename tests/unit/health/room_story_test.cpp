// Heat, groups and trends. The times are those of the alerts of release 0.2, worked out from its manual.
#include <cmath>

#include "tests/unit/health/story.hpp"

namespace cooling::health {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

const std::string in_room = "labels = { room = 'A' }\n";
// Keeps the stories about one kind of trend apart from the others.
const std::string only_limits = "findings = { air_warming_fast = false }\n";

std::string group_of(const std::string& members, int min_running, const std::string& keys = "") {
  return fmt::format("[[group]]\nname = 'g'\ndevices = [{}]\nmin_running = {}\n{}\n", members, min_running, keys);
}

Story::Spans of_kind(Story::Spans spans, const std::string& start) {
  std::erase_if(spans, [&](const std::string& span) { return !span.starts_with(start); });
  return spans;
}

// The load follows the sun, a compressor runs six times an hour, and two units change duty every six hours.
TEST(RoomStory, AnOrdinaryDayRaisesNothing) {
  Story story(bus_text() + in_room + device_text(cybercool, 1) + device_text(cybercool, 2) + group_of("'u1', 'u2'", 1));
  EXPECT_THAT(story.until(
                  86400,
                  [&](int second) {
                    const auto room =
                        std::round(250 + 20 * std::sin(second / 13751.0) + std::abs(second % 600 - 300) / 12.0) / 10;
                    for (const int shift : {0, 1}) {
                      const bool on_duty = second / 21600 % 2 == shift && second % 21600 >= 60;
                      const bool cools = on_duty && second % 600 < 300;
                      story[shift == 0 ? "u1" : "u2"].reads({{air, room},
                                                             {"supply_air_temperature", room - (cools ? 9 : 1)},
                                                             {"active_temperature_setpoint", 27},
                                                             {"running", on_duty},
                                                             {"compressor_running_1", cools},
                                                             {"compressor_running_2", 0}});
                    }
                  },
                  30),
              IsEmpty());
}

// The threshold itself clears a minute after the reading, at 600 s.
TEST(Heat, PagesAfterTwoMinutesAndEndsTwoAfterItsThresholdClears) {
  for (const auto& [map, point, cool] :
       {std::tuple(cybercool, air, 24), std::tuple(chiller, std::string("supply_water_temperature_2"), 18),
        std::tuple(std::string("xy-md02"), std::string("temperature"), 24)}) {
    Story story(only_limits + bus_text() + device_text(map));
    const auto spans = story.until(900, [&, point = point, cool = cool](int second) {
      story["u1"].reads({{point, during(second, 55, 540) ? 36 : cool}});
    });
    EXPECT_THAT(spans, Contains("threshold.u1." + point + ".critical.above 180-690"));
    // The warning gives way to the page, and does not come back as that ends.
    EXPECT_THAT(of_kind(spans, "threshold.u1." + point + ".warning"), ElementsAre(testing::EndsWith(" 60-150")));
  }
}

TEST(Heat, ASpikeDoesNotPage) {
  Story story(only_limits + bus_text() + device_text(cybercool));
  EXPECT_THAT(of_kind(story.until(900,
                                  [&](int second) {
                                    story["u1"].reads({{air, during(second, 60, 90) ? 36 : 24}});
                                  }),
                      "threshold.u1." + air + ".critical"),
              IsEmpty());
}

TEST(Heat, HoldsThroughASilenceUntilItReadsCool) {
  Story story(only_limits + bus_text() + device_text(cybercool));
  EXPECT_THAT(
      story.until(1200,
                  [&](int second) {
                    story["u1"].reads({{air, during(second, 55, 300) ? 41 : 24}}).answers(!during(second, 90, 600));
                  }),
      Contains("threshold.u1." + air + ".critical.above 180-750"));
}

TEST(Heat, ALimitThatIsSwitchedOffForOneChannelDoesNotPageForIt) {
  Story story(bus_text() +
              device_text(chiller, 1,
                          "thresholds.supply_water_temperature_2 = { warning_above = false, critical_above = false }"));
  story["u1"].reads({{"supply_water_temperature_1", 31}, {"supply_water_temperature_2", 31}});
  EXPECT_THAT(of_kind(story.until(600), "threshold"),
              testing::AllOf(testing::Not(IsEmpty()), testing::Each(testing::HasSubstr("temperature_1"))));
}

TEST(Heat, AnyOtherThresholdFiresAtOnceAndHoldsThroughASilence) {
  Story story(bus_text() + device_text(cybercool, 1, "thresholds.return_air_temperature.critical_below = 10"));
  EXPECT_THAT(
      of_kind(
          story.until(900,
                      [&](int second) {
                        story["u1"].reads({{air, during(second, 55, 540) ? 9 : 24}}).answers(!during(second, 120, 420));
                      }),
          "threshold"),
      ElementsAre("threshold.u1." + air + ".critical.below 60-570"));
}

TEST(Heat, SupplyAirIsJudgedWhileAUnitDoesNotSayWhetherItRuns) {
  Story story(bus_text() + device_text(cybercool) + group_of("'u1'", 1));
  story["u1"].reads({{"running", std::nullopt}, {"supply_air_temperature", 40}});
  const auto spans = story.until(600);
  EXPECT_THAT(spans, Contains(testing::StartsWith("threshold.u1.supply_air_temperature.critical.above")));
  EXPECT_THAT(of_kind(spans, "group"), IsEmpty());
}

TEST(GroupStory, IsShortAtItsSeverityAndNotDuringARotation) {
  for (const std::string severity : {"critical", "warning"}) {
    Story story(bus_text() + device_text(coolrow) + group_of("'u1'", 1, "severity = '" + severity + "'"));
    const auto course = [&](int second) {
      story["u1"].reads({{"running", !during(second, 60, 165) && !during(second, 360, 900)}});
    };
    story.until(600, course);
    EXPECT_EQ(name(story.finding("group_short.g").severity), severity);
    EXPECT_EQ(story.finding("group_short.g").title.en, "Fewer units are running than it needs: 0 of 1");
    EXPECT_THAT(story.finding("group_short.g").spares, ElementsAre("u1"));
    EXPECT_THAT(story.until(1200, course), ElementsAre("group_short.g 480-870"));
  }
}

TEST(GroupStory, ADeadBusNeitherRaisesNorEndsItsFindings) {
  const auto spans = [](const Readings& first, const Readings& second_unit, int from) {
    Story story(bus_text() + device_text(coolrow, 1) + device_text(coolrow, 2) + group_of("'u1', 'u2'", 1));
    const Readings well{{"running", 1}, {"fan_fault", 0}};
    return of_kind(story.until(900,
                               [&](int second) {
                                 story["u1"].reads(during(second, from, 600) ? first : well);
                                 story["u2"].reads(during(second, from, 600) ? second_unit : well);
                                 story.bus().up = !during(second, 300, 600);
                               }),
                   "group");
  };
  const Readings stopped{{"running", 0}};
  EXPECT_THAT(spans(stopped, stopped, 270), IsEmpty());
  EXPECT_THAT(spans(stopped, stopped, 0), ElementsAre("group_short.g 120-570"));
  EXPECT_THAT(spans({{"fan_fault", 1}}, {}, 0), ElementsAre("group_no_spare.g 120-570"));
}

TEST(GroupStory, NoSpareGivesWayToAShortageAndIsTheSameFindingAfterIt) {
  Story story(bus_text() + device_text(coolrow, 1) + device_text(coolrow, 2) + group_of("'u1', 'u2'", 1));
  const auto course = [&](int second) {
    story["u1"].reads({{"fan_fault", during(second, 60, 600)}});
    story["u2"].reads({{"running", !during(second, 300, 480)}});
  };
  story.until(500, course);
  EXPECT_EQ(story.finding("group_no_spare.g").since, Story::wall(60));
  EXPECT_THAT(of_kind(story.until(900, course), "group"),
              ElementsAre("group_no_spare.g 180-390", "group_no_spare.g 480-570", "group_short.g 420-450"));
}

double rising(int second, double start, double per_minute, double most = 100) {
  return std::round(10 * (start + std::min(std::max(second - 300, 0) * per_minute / 60, most))) / 10;
}

// It has risen by over 3 K at 510 s, and stops at 780 s. It ends when the last 10 minutes hold at most 1 K.
TEST(WarmingFast, AKelvinAMinuteFiresWithinFourAtAnyRateOfPolling) {
  for (const int step : {1, 15, 30}) {
    Story story(bus_text() + device_text(coolrow));
    EXPECT_THAT(of_kind(story.until(
                            1500,
                            [&](int second) {
                              story["u1"].reads({{air, rising(second, 24, 1, 8)}});
                            },
                            step),
                        "air_warming_fast"),
                ElementsAre("air_warming_fast.u1." + air + " 510-1290"))
        << step;
  }
}

TEST(WarmingFast, IsNotADriftAJumpAColdRoomACabinetOrAStart) {
  Story story(bus_text() + device_text(coolrow, 1) + device_text(coolrow, 2) + device_text(coolrow, 3) +
              device_text("et2017", 4) + device_text(coolrow, 5));
  EXPECT_THAT(of_kind(story.until(900,
                                  [&](int second) {
                                    story["u1"].reads({{air, rising(second, 24, 0.5)}});
                                    story["u2"].reads({{air, second < 300 ? 26 : 34}});
                                    story["u3"].reads({{air, rising(second, 17, 1, 7)}});
                                    story["u4"].reads({{air, rising(second, 30, 1, 7)}});
                                    story["u5"].reads({{air, rising(second, 26, 3, 9)}, {"running", second >= 300}});
                                  }),
                      "air_warming_fast"),
              IsEmpty());
}

TEST(UnitStory, OneThatStaysOffAfterASilenceWarnsUnlessItIsOnlySlowToStart) {
  Story story(bus_text() + device_text(chiller, 1) + device_text(coolrow, 2) + device_text(coolrow, 3) +
              device_text(coolrow, 4));
  EXPECT_THAT(story.until(900,
                          [&](int second) {
                            story["u1"].reads({{"running_1", !during(second, 360, 750)}, {"running_2", 0}});
                            story["u2"].reads({{"running", !during(second, 360, 450)}});
                            story["u3"].reads({{"running", second < 480}});
                            for (const auto* unit : {"u1", "u2", "u3"}) story[unit].answers(!during(second, 300, 360));
                          }),
              ElementsAre("stopped_after_silence.u1.running_1 480-720"));
}

TEST(UnitStory, ALostProbeWarnsAfterTenMinutesWhateverElseIsWrong) {
  Story story(bus_text() + device_text(coolrow));
  EXPECT_THAT(story.until(2400,
                          [&](int second) {
                            const bool lost = during(second, 60, 300) || during(second, 600, 1800);
                            story["u1"].reads({{"filter_clogged", 1}, {air, lost ? std::nullopt : std::optional(24)}});
                          }),
              ElementsAre("alarm.u1.filter_clogged 0-", "no_reading.u1 1200-1770"));
}

// The seventh start is at 840 s. It ends once the half hour holds only the last three.
TEST(UnitStory, ACompressorShortCyclesAboveTwelveStartsAnHour) {
  Story story(bus_text() + device_text(cybercool));
  EXPECT_THAT(of_kind(story.until(3600,
                                  [&](int second) {
                                    story["u1"].reads({{"compressor_running_1", second % 360 < 60},
                                                       {"compressor_running_2", second % 120 < 60 && second < 1260}});
                                  }),
                      "compressor"),
              ElementsAre("compressor_short_cycling.u1.compressor_running_2 840-2610"));
}

TEST(UnitStory, ACompressorThatDoesNotCoolTheAirWarnsAfterAQuarterOfAnHour) {
  const auto spans = [](const Readings& state, double supply) {
    Story story(bus_text() + device_text(cybercool));
    story["u1"].reads({{air, 26}, {"compressor_running_1", 0}, {"compressor_running_2", 1}}).reads(state);
    return of_kind(story.until(1800,
                               [&](int second) {
                                 story["u1"].reads({{"supply_air_temperature", second < 300 ? 17 : supply}});
                               }),
                   "unit_not_cooling");
  };
  EXPECT_THAT(spans({}, 25), ElementsAre("unit_not_cooling.u1 1200-"));
  EXPECT_THAT(spans({}, 17), IsEmpty());
  EXPECT_THAT(spans({{"compressor_running_2", 0}}, 25), IsEmpty());
  EXPECT_THAT(spans({{"heater_running_1", 1}}, 25), IsEmpty());
  EXPECT_THAT(spans({{"running", 0}}, 25), IsEmpty());
}

TEST(UnitStory, TwoOfOneRoomThatFightWarnAfterAQuarterOfAnHour) {
  for (const auto& [reason, one, other] : {std::tuple("temperature", "heating_mode", "cooling_mode"),
                                           std::tuple("humidity", "humidifying_mode", "dehumidifying_mode")}) {
    Story story(bus_text() + device_text(coolrow, 1, in_room) + device_text(coolrow, 2, in_room) +
                device_text(coolrow, 3, in_room) + device_text(coolrow, 4, "labels = { room = 'B' }") +
                device_text(coolrow, 5) + device_text(coolrow, 6));
    for (int unit = 1; unit <= 6; ++unit) story["u" + std::to_string(unit)].reads({{"cooling_mode", 0}});
    const auto spans = story.until(2400, [&, one = one, other = other](int second) {
      const bool on = during(second, 300, 1800);
      for (const auto* unit : {"u1", "u4", "u5"}) story[unit].reads({{one, on}});
      for (const auto* unit : {"u2", "u4", "u6"}) story[unit].reads({{other, on}});
      story["u3"].reads({{"dehumidifying_mode", on}, {"heating_mode", on}});
    });
    EXPECT_THAT(of_kind(spans, "units_fighting"), ElementsAre(fmt::format("units_fighting.u1.{} 1200-1770", reason)));
  }
}

}  // namespace
}  // namespace cooling::health
