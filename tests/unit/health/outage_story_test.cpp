// Outages, buses and upkeep. The times are those of the alerts of release 0.2, worked out from its manual.
#include "drivers/modbus/faults.hpp"
#include "tests/unit/health/story.hpp"

namespace cooling::health {
namespace {

using modbus::Outcome;
using testing::ElementsAre;
using testing::IsEmpty;

const std::string one_unit = bus_text() + device_text("et2017");
const std::string two_units = one_unit + device_text("et2017", 2);

Story::Spans pulled_adapter(const std::string& switched_off) {
  Story story("findings = { " + switched_off + " }\n" + two_units);
  return story.until(900, [&](int second) { story.bus().up = !during(second, 60, 600); });
}

TEST(Outage, EachCauseFiresBeforeItsEffectsEndsAfterThemAndPagesAlone) {
  EXPECT_THAT(pulled_adapter(""), ElementsAre("bus_down.a 180-720"));
  EXPECT_THAT(pulled_adapter("bus_down = false"), ElementsAre("bus_silent.a 210-660"));
  EXPECT_THAT(pulled_adapter("bus_down = false, bus_silent = false"),
              ElementsAre("unit_down.u1 270-600", "unit_down.u2 270-600"));
  EXPECT_THAT(pulled_adapter("bus_down = false, bus_silent = false, unit_down = false"),
              ElementsAre("alarms_unreadable.u1 360-570", "alarms_unreadable.u2 360-570"));
}

TEST(Outage, AUnitOnADeadBusIsListedAsSuppressedByIt) {
  Story story(two_units);
  story.bus().up = false;
  story.until(600);
  EXPECT_EQ(story.findings().front().id, "bus_down.a");
  EXPECT_EQ(story.finding("unit_down.u2").state, State::suppressed);
  EXPECT_EQ(story.finding("unit_down.u2").suppressed_by, "bus_down.a");
}

TEST(Outage, AUnitThatStaysDeadAfterItsBusIsBackPagesThen) {
  Story story(two_units);
  story["u2"].answers(false);
  EXPECT_THAT(story.until(900, [&](int second) { story.bus().up = second >= 600; }),
              ElementsAre("bus_down.a 120-720", "unit_down.u2 750-"));
}

TEST(Outage, BriefOnesRaiseNothing) {
  Story story(one_unit);
  EXPECT_THAT(story.until(900,
                          [&](int second) {
                            story.bus().up = !during(second, 180, 270);
                            story["u1"].answers(!during(second, 360, 540));
                          }),
              IsEmpty());
}

TEST(Outage, AStoppedMasterExplainsItsUnits) {
  Story story(bus_text() + "listen_only = true\n" + device_text("et2017") + device_text("et2017", 2));
  EXPECT_THAT(story.until(900,
                          [&](int second) {
                            const bool stopped = during(second, 60, 600);
                            story.bus().master_fault =
                                stopped ? modbus::Fault(modbus::faults::stalled) : modbus::Fault();
                            for (const auto* unit : {"u1", "u2"}) story[unit].answers(!stopped);
                          }),
              ElementsAre("master_stopped.a 180-690"));
}

TEST(Outage, ABusIsSilentOnlyWhenAllOfSeveralUnitsAre) {
  Story story(two_units + bus_text("partly") + device_text("et2017", 3) + device_text("et2017", 4) +
              bus_text("single") + device_text("et2017", 5));
  EXPECT_THAT(story.until(900,
                          [&](int second) {
                            for (const auto* unit : {"u1", "u2", "u3", "u5"})
                              story[unit].answers(!during(second, 60, 600));
                          }),
              ElementsAre("bus_silent.a 210-660", "unit_down.u3 270-600", "unit_down.u5 270-600"));
}

TEST(Outage, AUnitThatAnswersOnceInAWhileStaysOneFinding) {
  Story story(one_unit);
  EXPECT_THAT(story.until(900, [&](int second) { story["u1"].answers(second >= 300 && second % 300 < 15); }),
              ElementsAre("unit_down.u1 210-"));
}

TEST(Outage, ADeadUnitThatIsRemovedEnds) {
  Story story(two_units);
  story["u2"].answers(false);
  story.until(600);
  story.reload(one_unit);
  EXPECT_THAT(story.until(900), ElementsAre("unit_down.u2 210-600"));
}

TEST(Outage, UnreadableAlarmsFireWhileTheUnitAnswers) {
  Story story(one_unit);
  EXPECT_THAT(
      story.until(900,
                  [&](int second) {
                    story["u1"].reads({{"system_alarm", during(second, 60, 600) ? std::nullopt : std::optional(0)}});
                  }),
      ElementsAre("alarms_unreadable.u1 360-570"));
}

// 20 requests every 5 s.
Story::Spans noise(const std::string& keys, Outcome outcome, int failures, int idle_bytes = 0) {
  Story story(keys + '\n' + one_unit);
  return story.until(2700, [&](int second) {
    const bool noisy = during(second, 300, 1800);
    story["u1"].counts(outcome, noisy ? failures : 0);
    story["u1"].counts(Outcome::ok, noisy ? 20 - failures : 20);
    story.bus().traffic.idle_bytes += noisy ? idle_bytes : 0;
  });
}

// The rule looked every 3 minutes, so it fired at 1260 s. The window's share passes 5 % at 350 s, and falls back at
// 2050.
TEST(NoisyBus, IsAboveOneErrorInTwentyOrHasBytesWhileIdle) {
  EXPECT_THAT(noise("", Outcome::crc, 6), ElementsAre("bus_noisy.a 1260-2040"));
  EXPECT_THAT(noise("", Outcome::ok, 0, 500), ElementsAre("bus_noisy.a 1230-2070"));
  EXPECT_THAT(noise("", Outcome::crc, 1, 25), IsEmpty());
  EXPECT_THAT(noise("", Outcome::exception, 10), IsEmpty());
}

TEST(NoisyBus, IsWhatTheSiteSays) {
  EXPECT_THAT(noise("max_error_ratio = 0.03", Outcome::timeout, 1), ElementsAre("bus_noisy.a 1380-1890"));
  EXPECT_THAT(noise("max_idle_bytes_per_second = 200", Outcome::ok, 0, 500), IsEmpty());
}

TEST(NoisyBus, IsNotMadeOfADeadUnitsTimeouts) {
  for (const int back : {600, 900, 3000}) {
    Story story("findings = { unit_down = false, alarms_unreadable = false }\n" + one_unit);
    EXPECT_THAT(story.until(3600,
                            [&](int second) {
                              story["u1"].answers(!during(second, 360, back));
                              story["u1"].counts(during(second, 300, back) ? Outcome::timeout : Outcome::ok, 8);
                            }),
                IsEmpty())
        << back;
  }
}

TEST(BusUpkeep, AnOverloadFiresAfterAQuarterOfAnHour) {
  Story story(one_unit);
  EXPECT_THAT(story.until(2400, [&](int second) { story.bus().overloaded = during(second, 300, 1800); }),
              ElementsAre("bus_overloaded.a 1350-1920"));
}

TEST(BusUpkeep, ASecondMasterFiresUntilItHasBeenQuietForAQuarterOfAnHour) {
  Story story(one_unit);
  EXPECT_THAT(story.until(1500, [&](int second) { story.bus().traffic.foreign_requests = second >= 300 ? 1 : 0; }),
              ElementsAre("second_master.a 300-1170"));
}

TEST(OwnUpkeep, AFailedReloadFiresUntilOneSucceeds) {
  Story story(one_unit);
  EXPECT_THAT(story.until(900, [&](int second) { story.upkeep.reload_failed = during(second, 60, 600); }),
              ElementsAre("reload_failed 360-570"));
}

TEST(OwnUpkeep, AnUnconfirmedWriteFiresForAQuarterOfAnHourEvenBeforeTheFirstScrape) {
  Story story(one_unit);
  EXPECT_THAT(story.until(1500,
                          [&](int second) {
                            story.upkeep.writes["u1"] = {1, second >= 300 ? 1U : 0U};
                          }),
              ElementsAre("write_unconfirmed.u1.mismatch 300-1170", "write_unconfirmed.u1.unknown 0-870"));
}

TEST(OwnUpkeep, TheAuditLogFiresWhileItFailsAndForAnHourAfterALostLine) {
  config::Config config{.writes = config::Writes{}};
  for (const bool recovers : {true, false}) {
    UpkeepJudge judge(config);
    const auto fires_at = [&](Duration time, const Upkeep& upkeep) {
      judge.judge(upkeep, TimePoint(time));
      return judge.ledger().is_due(Kind::audit_log_failing);
    };
    EXPECT_FALSE(fires_at(0s, {}));
    const Upkeep lost{.audit_log_up = recovers, .audit_log_failures = 1};
    EXPECT_TRUE(fires_at(300s, lost));
    EXPECT_TRUE(fires_at(3899s, lost));
    EXPECT_EQ(fires_at(3900s, lost), !recovers);
  }
}

}  // namespace
}  // namespace cooling::health
