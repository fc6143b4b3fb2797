#include "exporter/memory/setting_query.hpp"
#include "tests/unit/memory/recorded_site.hpp"

namespace cooling::memory {
namespace {

const std::string setpoint = "supply_air_temperature_setpoint";

TEST(Events, AnAlarmThatCameAndWentLeavesItsStartAndItsEnd) {
  RecordedSite site;
  site.run();
  site.set("u1", "water_leak", 1);
  site.run(10min);
  site.set("u1", "water_leak", 0);
  site.run(5min);
  EXPECT_THAT(site.titles(),
              ElementsAre("The exporter started", "Water on the floor", "Ended after 10 min: Water on the floor"));
  const auto end = site.events().back();
  EXPECT_EQ(std::tie(end.device, end.point, end.room, end.finding, end.severity),
            std::tuple("u1", "water_leak", "A", "alarm", "critical"));
  EXPECT_EQ(end.since, site.november.from + 40);
}

TEST(Events, TheLeakOfARemovedUnitIsNotSaidToHaveEnded) {
  RecordedSite site;
  site.set("u1", "water_leak", 1);
  site.run();
  site.stop();
  site.start(unit_text("u2", 2));
  site.run();
  EXPECT_THAT(site.titles(EventType::finding_ended),
              ElementsAre("No longer watched, as the unit was removed or renamed: Water on the floor"));
}

TEST(Events, ASilenceIsNoStop) {
  RecordedSite site;
  site.run();
  site.set("u1", "running", std::nullopt);
  site.run();
  site.set("u1", "running", 1);
  site.run();
  EXPECT_THAT(site.events(EventType::unit_stopped), IsEmpty());
  EXPECT_THAT(site.events(EventType::unit_started), IsEmpty());
}

TEST(Events, APowerCutIsAGapFromTheLastSave) {
  RecordedSite site;
  site.run(12min);
  site.pass_unwatched(3h);
  site.set("u1", "running", 0);
  site.start(unit_text("u1", 1));
  site.run();
  EXPECT_THAT(site.titles(),
              ElementsAre("The exporter started", HasSubstr("killed or lost power"),
                          "The exporter started; nothing was watched for 3 h 2 min", "The unit stopped"));
  EXPECT_EQ(site.events()[1].time, site.november.from + 600);
}

TEST(Events, APausedProcessIsAGapAndNoRunningTime) {
  RecordedSite site;
  site.run(1min);
  site.pass_unwatched(1h);
  site.run();
  EXPECT_THAT(site.titles(), ElementsAre("The exporter started", HasSubstr("paused"), HasSubstr("watched for 1 h")));
  EXPECT_EQ(site.recorder->running_times()[0][0].seconds, 60);
}

TEST(Events, KeepTheirOrderWhenTheClockStepsOrStartsIn1970) {
  RecordedSite site;
  site.run();
  site.stop();
  site.now.wall = 10;
  site.start(unit_text("u1", 1));
  site.set("u1", "running", 0);
  site.run();
  site.now.wall = site.november.from + 7200;
  site.set("u1", "running", 1);
  site.run();
  site.now.wall -= 3600;
  site.run();
  EXPECT_THAT(site.titles(), ElementsAre("The exporter started", "The exporter stopped",
                                         HasSubstr("clock has gone back"), "The unit stopped", HasSubstr("set forward"),
                                         "The unit started", "The host's clock was set back by 1 h"));
  EXPECT_EQ(find_events(site.db(), {.to = 100}).events.size(), 2U);
}

TEST(RunningTime, NeverFallsAfterAPowerCutAndIsExactAfterAStop) {
  RecordedSite site;
  site.run(9min);
  site.pass_unwatched(1h);
  site.start(unit_text("u1", 1));
  // Saved at 5 minutes, served until 9, and at most due again at 10.
  EXPECT_EQ(site.recorder->running_times()[0][0].seconds, 601);
  site.run(1min);
  site.stop();
  site.pass_unwatched(1h);
  site.start(unit_text("u1", 1));
  EXPECT_EQ(site.recorder->running_times()[0][0].seconds, 661);
}

TEST(Settings, AChangeAtThePanelIsForeignForAnHour) {
  RecordedSite site;
  site.run();
  site.set("u1", setpoint, 32);
  site.run(59min);
  const auto event = site.events(EventType::setting_changed).at(0);
  EXPECT_EQ(std::tie(event.from, event.to, event.source, event.who), std::tuple(20.0, 32.0, "elsewhere", ""));
  EXPECT_EQ(site.recorder->foreign_changes().size(), 1U);
  site.run(2min);
  EXPECT_THAT(site.recorder->foreign_changes(), IsEmpty());
}

TEST(Settings, OurWriteExplainsItsOwnValueOnceEvenAfterASilenceAndARestart) {
  RecordedSite site;
  site.run();
  site.recorder->write({.device = "u1", .point = setpoint, .who = "noc", .value = 22}, site.now);
  site.set("u1", setpoint, std::nullopt);
  site.run(30min);
  site.start(unit_text("u1", 1));
  for (const double value : {22, 23, 22}) {
    site.set("u1", setpoint, value);
    site.run();
  }
  std::vector<std::string> sources;
  for (const auto& event : site.events(EventType::setting_changed)) sources.push_back(event.source + ' ' + event.who);
  EXPECT_THAT(sources, ElementsAre("write noc", "elsewhere ", "elsewhere "));
}

TEST(Settings, ARefusedWriteExplainsNothing) {
  RecordedSite site;
  site.run();
  WriteNote write{.device = "u1", .point = setpoint, .who = "noc", .value = 22};
  site.recorder->write(write, site.now);
  write.result = "refused";
  write.is_void = true;
  site.recorder->write(write, site.now);
  site.set("u1", setpoint, 22);
  site.run();
  EXPECT_EQ(site.events(EventType::setting_changed).at(0).source, "elsewhere");
}

TEST(Settings, AnOverheardWriteIsTheOtherMastersAndForeign) {
  RecordedSite site;
  site.run();
  site.snapshots["u1"].overheard_writes[setpoint] = 1;
  site.run();
  site.set("u1", setpoint, 25);
  site.run();
  EXPECT_EQ(site.events(EventType::setting_changed).at(0).source, "other_master");
  EXPECT_EQ(site.recorder->foreign_changes().size(), 1U);
}

TEST(Settings, ClocksAndActiveSetpointsAreNoChangesAndADeadBandIsNoFinding) {
  RecordedSite site(unit_text("u1", 1, "airsys-cybercool") + unit_text("u2", 2, "crac-v2-dual"));
  site.run();
  site.set("u1", "active_temperature_setpoint", 30);
  site.set("u2", "clock", 1800000000);
  site.set("u1", "temperature_dead_band", 7);
  site.set("u2", "high_temperature_limit", 45);
  site.run();
  EXPECT_EQ(site.events(EventType::setting_changed).size(), 2U);
  ASSERT_EQ(site.recorder->foreign_changes().size(), 1U);
  EXPECT_EQ(site.recorder->foreign_changes()[0].point, "high_temperature_limit");
}

TEST(Settings, AreKnownAsTheyWereAlsoOfAUnitThatHasLeft) {
  const auto both = unit_text("u1", 1) + unit_text("u2", 2);
  RecordedSite site(both);
  site.run(1min);
  const auto before = site.now.wall;
  site.set("u2", setpoint, 24);
  site.run(1min);
  const auto sheet = [&](std::time_t at) {
    return settings_sheet(*site.config, stored_settings(site.db(), at), at, "", "");
  };
  EXPECT_THAT(sheet(before).differences, IsEmpty());
  ASSERT_EQ(sheet(site.now.wall).differences.size(), 1U);
  EXPECT_EQ(sheet(site.now.wall).differences[0].values.at(1).second.text.en, "24 °C");

  site.start(unit_text("u1", 1));
  site.run();
  EXPECT_EQ(sheet(site.now.wall).units.size(), 1U);
  EXPECT_EQ(sheet(before).units.at(1).device, "u2");
  EXPECT_EQ(find_events(site.db(), {.device = "u2"}).events.size(), 1U);
}

}  // namespace
}  // namespace cooling::memory
