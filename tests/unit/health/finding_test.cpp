// Alarms as findings, a site's own severities, and what outlasts a reload or a restart.
#include "tests/unit/health/story.hpp"

namespace cooling::health {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

const std::string a_coolrow = bus_text() + device_text(coolrow);

std::vector<std::string> listed(const Story& story) {
  std::vector<std::string> lines;
  lines.reserve(story.findings().size());
  for (const auto& finding : story.findings())
    lines.push_back(fmt::format("{} {} {}", finding.id, name(finding.severity), name(finding.state)));
  return lines;
}

TEST(AlarmFinding, OneSeenAtASinglePollFiresForItsLinger) {
  for (const auto& [keys, span] : {std::pair("", " 60-210"), std::pair("linger = '10m'\n", " 60-630")}) {
    Story story(keys + a_coolrow);
    EXPECT_THAT(story.until(900,
                            [&](int second) {
                              story["u1"].reads({{"water_leak", second == 55}});
                            }),
                ElementsAre(std::string("alarm.u1.water_leak") + span));
  }
}

TEST(AlarmFinding, HoldsThroughAnOutageForTheSitesHoldAndNoOutageSuppressesIt) {
  Story story("hold = '10m'\n" + a_coolrow);
  story["u1"].reads({{"smoke", 1}});
  EXPECT_THAT(story.until(900, [&](int second) { story.bus().up = second <= 60; }),
              ElementsAre("alarm.u1.smoke 0-630", "bus_down.a 210-"));
}

TEST(AlarmFinding, SmokeFireAndWaterComeFirstAndThenTheGravest) {
  Story story("alarms = { water_leak = 'warning' }\n" + a_coolrow);
  story["u1"].reads({{"filter_clogged", 1}, {"fan_fault", 1}});
  story.until(10);
  story["u1"].reads({{"water_leak", 1}});
  story.until(20);
  EXPECT_THAT(listed(story), ElementsAre("alarm.u1.water_leak warning firing", "alarm.u1.fan_fault critical firing",
                                         "alarm.u1.filter_clogged warning firing"));
}

const std::string summed_up = R"(format = 1
title = { en = "Own" }
dialect = { numbering = 0 }
[points]
running = { register = 0, kind = "status", en = "Running" }
any = { register = 1, kind = "alarm", severity = "warning", summary = true, en = "Any" }
any_2 = { register = 2, kind = "alarm", severity = "critical", summary = true, en = "Any of 2" }
smoke = { register = 3, kind = "alarm", severity = "warning", summary = true, en = "Smoke" }
door = { register = 4, kind = "alarm", severity = "info", en = "Door" }
pump_1 = { register = 5, kind = "alarm", severity = "critical", en = "Pump 1" }
pump_2 = { register = 6, kind = "alarm", severity = "critical", en = "Pump 2" }
no_flow = { register = 7, kind = "alarm", severity = "warning", only_if = "running", en = "No flow" })";

Story::Spans alarms_with(const Readings& raised, const std::string& keys = "") {
  Story story(keys + '\n' + bus_text() + device_text("own"), summed_up);
  story["u1"].reads(raised);
  return story.until(0);
}

TEST(AlarmFinding, ASummaryIsQuietOnlyBesideAnAlarmOfItsChannelThatIsAsSevere) {
  EXPECT_THAT(alarms_with({{"any", 1}, {"door", 1}}), ElementsAre("alarm.u1.any 0-", "alarm.u1.door 0-"));
  EXPECT_THAT(alarms_with({{"any", 1}, {"any_2", 1}, {"smoke", 1}, {"pump_1", 1}}),
              ElementsAre("alarm.u1.any_2 0-", "alarm.u1.pump_1 0-", "alarm.u1.smoke 0-"));
  EXPECT_THAT(alarms_with({{"any_2", 1}, {"pump_2", 1}}), ElementsAre("alarm.u1.pump_2 0-"));
}

TEST(AlarmFinding, AnAlarmThatIsSwitchedOffDoesNotPageThroughItsSummary) {
  EXPECT_THAT(alarms_with({{"any", 1}, {"pump_1", 1}}, "alarms = { pump = false }"), IsEmpty());
}

TEST(AlarmFinding, ASummaryDoesNotSlipOutAsItsCauseEnds) {
  Story story(bus_text() + device_text("own"), summed_up);
  EXPECT_THAT(story.until(900,
                          [&](int second) {
                            story["u1"].reads({{"pump_1", second < 600}, {"any", during(second, 500, 605)}});
                          }),
              ElementsAre("alarm.u1.pump_1 0-570"));
}

TEST(AlarmFinding, OneThatDoesNotApplyIsNeitherUnreadNorHeld) {
  Story story(bus_text() + device_text("own"), summed_up);
  story["u1"].reads({{"running", 1}, {"no_flow", 1}});
  story.until(300);
  story["u1"].reads({{"running", 0}, {"no_flow", std::nullopt}});
  EXPECT_THAT(story.until(900), ElementsAre("alarm.u1.no_flow 0-300"));
  story["u1"].reads({{"running", 1}});
  EXPECT_THAT(story.until(1500), testing::Contains("alarms_unreadable.u1 1230-"));
}

TEST(SitesSeverity, TheNearestWinsNameByName) {
  Story story("findings = { no_reading = 'critical' }\nalarms = { filter_clogged = false }\n" + bus_text() +
              "alarms = { filter_clogged = 'info' }\n" + device_text(coolrow, 1) +
              device_text(coolrow, 2, "findings = { no_reading = false }\nalarms = { filter_clogged = true }") +
              bus_text("b") + device_text(coolrow, 3, "findings = { no_reading = true }"));
  for (const auto* unit : {"u1", "u2", "u3"})
    story[unit].reads({{"filter_clogged", 1}, {"return_air_temperature", std::nullopt}});
  story.until(600);
  EXPECT_THAT(listed(story), ElementsAre("no_reading.u1 critical firing", "alarm.u2.filter_clogged warning firing",
                                         "no_reading.u3 warning firing", "alarm.u1.filter_clogged info firing"));
}

TEST(FindingId, IsSafeInAUrlAndTellsAnyTwoNamesApart) {
  Story story(bus_text("a") + "[[bus.device]]\nname = '机/a.b ~'\naddress = 1\nmap = 'et2017'");
  story["机/a.b ~"].answers(false);
  story.until(0);
  EXPECT_EQ(story.findings().at(0).id, "unit_down.~e6~9c~ba~2fa~2eb~20~7e");
}

TEST(FindingSince, StandsStillAndFollowsAClockThatIsSet) {
  Story story(a_coolrow);
  story.clock_error = -24h * 365 * 50;
  story.until(600, [&](int second) { story["u1"].reads({{"smoke", second >= 60}}); });
  story.clock_error = {};
  story.until(900);
  EXPECT_EQ(story.finding("alarm.u1.smoke").since, Story::wall(60));
}

TEST(FindingSince, OutlastsAPowerCutOfAHostThatLearnsTheTimeOnlyAfterItsStart) {
  Story story(a_coolrow);
  story.until(600, [&](int second) { story["u1"].reads({{"filter_clogged", second >= 60}}); });
  story.restart_after(0s);
  story.until(660, [&](int second) { story["u1"].reads({{"smoke", second >= 630}}); });
  story.clock_error = 72h;
  story.until(720);
  EXPECT_EQ(story.finding("alarm.u1.filter_clogged").since, Story::wall(60));
  EXPECT_EQ(story.finding("alarm.u1.smoke").since, Story::wall(630) + 72h);
}

// A leak, heat, a dead unit, a short group, short cycling and a noisy bus, each of which begins and ends.
Story::Spans bad_night(const std::function<void(Story&, const std::string&)>& each_minute) {
  const auto text = bus_text() + device_text(cybercool, 1) + device_text(coolrow, 2) +
                    "[[group]]\nname = 'g'\ndevices = ['u1', 'u2']\nmin_running = 2\n";
  Story story(text);
  return story.until(3600, [&](int second) {
    if (second % 60 == 20) each_minute(story, text);
    const auto room = during(second, 300, 1500) ? std::min(24 + (second - 300) / 60.0, 38.0) : 24;
    story["u1"].reads({{"water_leak", second == 100},
                       {"return_air_temperature", room},
                       {"compressor_running_1", second < 1200 && second % 120 < 60}});
    story["u1"].counts(second < 1500 && second % 20 == 0 ? modbus::Outcome::crc : modbus::Outcome::ok, 1);
    story["u2"].reads({{"running", !during(second, 900, 1500)}}).answers(!during(second, 400, 900));
    story.bus().traffic.foreign_requests = second > 700 ? 1 : 0;
  });
}

TEST(FindingLife, NeitherReloadsNorRestartsWithStorageChangeIt) {
  const auto undisturbed = bad_night([](Story& /*story*/, const std::string& /*text*/) {});
  EXPECT_GE(undisturbed.size(), 9U);
  EXPECT_EQ(bad_night([](Story& story, const std::string& text) { story.reload(text); }), undisturbed);
  EXPECT_EQ(bad_night([](Story& story, const std::string& /*text*/) { story.restart(true); }), undisturbed);
}

TEST(FindingLife, AReloadThatSwitchesItOffOrRemovesItsThresholdEndsIt) {
  Story story(a_coolrow);
  story["u1"].reads({{"filter_clogged", 1}, {"return_air_humidity", 90}});
  story.until(60);
  EXPECT_EQ(story.findings().size(), 2U);
  story.reload("alarms.filter_clogged = false\nthresholds.return_air_humidity.warning_above = false\n" + a_coolrow);
  story.until(65);
  EXPECT_THAT(listed(story), IsEmpty());
}

TEST(FindingLife, AfterARestartWithoutStorageItIsUndecidedUntilItFiresAgainOrIsSeenToBeOver) {
  Story story(a_coolrow);
  story["u1"].reads({{"smoke", 1}});
  story.until(60);
  story["u1"].answers(false);
  story.until(595);
  story.restart(false);
  story.until(805);
  EXPECT_TRUE(story.is_undecided(Kind::unit_down));
  story.until(810);
  EXPECT_FALSE(story.is_undecided(Kind::unit_down));
  EXPECT_EQ(story.finding("unit_down.u1").state, State::firing);
  EXPECT_TRUE(story.is_undecided(Kind::alarm));
  EXPECT_TRUE(story.is_undecided(Kind::threshold));
  story["u1"].reads({{"smoke", 0}}).answers(true);
  story.until(900);
  EXPECT_FALSE(story.is_undecided(Kind::alarm));
  EXPECT_FALSE(story.is_undecided(Kind::threshold));
}

// The unit is silent from second 0, and the first poll after the restart at 100 s is not over until 115 s.
Story::Spans outage_across_a_restart(Duration away) {
  Story story(a_coolrow);
  story["u1"].answers(false);
  story.until(100);
  story.restart_after(away);
  return story.until(360, [&](int second) { story["u1"].snapshot.tried = second >= 115; });
}

TEST(FindingLife, ADelayRunsOnAcrossAShortRestartAndBeginsAgainAfterALongOne) {
  EXPECT_THAT(outage_across_a_restart(30s), ElementsAre("unit_down.u1 180-"));
  EXPECT_THAT(outage_across_a_restart(1h), ElementsAre("unit_down.u1 330-"));
}

TEST(FindingLife, MalformedSavedStateIsNoState) {
  const auto config = std::make_shared<config::Config>(configuration(a_coolrow));
  Judge judge(config);
  auto saved =
      nlohmann::json::parse(R"({"buses": {"a": {"findings": {"entries": [7, {"kind": "none"}]}, "errors": []}}})");
  saved["devices"][config->identity(config->devices[0])] = {{"alarms", {{"smoke", "x"}, {"gone", 1}}},
                                                            {"thresholds", 3}};
  judge.remember(Memo::restoring(saved));
  const std::vector<source::BusSnapshot> buses(1);
  EXPECT_THAT(judge.judge({.buses = buses}, {TimePoint(1000h), Story::wall(0)}).findings, IsEmpty());
}

}  // namespace
}  // namespace cooling::health
