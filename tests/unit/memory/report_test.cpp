#include "exporter/memory/csv.hpp"
#include "exporter/memory/history_csv.hpp"
#include "exporter/memory/trend_query.hpp"
#include "tests/unit/memory/recorded_site.hpp"

namespace cooling::memory {
namespace {

const std::string return_air = "return_air_temperature";

TEST(Report, AddsUpARoomsHour) {
  RecordedSite site(unit_text("u1", 1) + unit_text("u2", 2) +
                    "[[group]]\nname = 'g'\ndevices = ['u1', 'u2']\nmin_running = 1\n");
  for (const auto* unit : {"u1", "u2"}) site.set(unit, return_air, 30);
  site.set("u2", "running", 0);
  site.run(10min);
  site.set("u1", "running", 0);
  site.set("u1", "high_pressure", 1);
  site.set("u1", return_air, 40);
  site.run(4min);
  site.set("u2", "running", 1);
  site.run(6min);
  site.stop();
  site.pass_unwatched(40min);

  const auto room = site.report().rooms.at(0);
  EXPECT_EQ(std::tie(room.temperature->minimum, room.temperature->mean, room.temperature->maximum),
            std::tuple(30, 32.5, 40));
  // From the second reading beyond it.
  EXPECT_EQ(room.beyond_limits, 580);
  EXPECT_EQ(room.short_of_units, 240);
  EXPECT_EQ(room.no_spare, 360);
  EXPECT_EQ(room.unwatched, 2400);
  EXPECT_EQ(room.partly_watched, 0);
  const auto& [first, second] = std::tie(room.units.at(0), room.units.at(1));
  EXPECT_EQ(std::tie(first.runs.at(0).seconds, first.runs.at(0).starts), std::tuple(600, 0));
  EXPECT_EQ(std::tie(second.runs.at(0).seconds, second.runs.at(0).starts), std::tuple(360, 1));
  const auto& alarm = first.findings.at(0);
  EXPECT_EQ(std::tie(alarm.about.point, alarm.count, alarm.seconds), std::tuple("high_pressure", 1, 600));
  EXPECT_THAT(second.findings, IsEmpty());
}

TEST(Report, CountsASilentUnitAsUnwatchedAndGivesItNoTemperature) {
  RecordedSite site(unit_text("u1", 1) + unit_text("u2", 2));
  site.snapshots["u2"] = {.tried = true};
  site.run(2min);
  site.snapshots["u1"] = {.tried = true};
  site.run(1min);
  const auto room = site.report().rooms.at(0);
  EXPECT_EQ(std::tie(room.partly_watched, room.unwatched), std::tuple(120, 60));
  EXPECT_EQ(room.units.at(1).unwatched, 180);
  EXPECT_EQ(room.temperature->minimum, 29.5);
}

TEST(Report, TakesEnergyFromRisesOfTheMeterOnly) {
  RecordedSite site(unit_text("meter", 1, "eastron-sdm120"));
  // It reads 0 while it starts up, and is then replaced by a new one.
  for (const double reading : {1000.0, 1002.5, 0.0, 1003.0, 5.0, 6.0}) {
    site.set("meter", "imported_energy", reading);
    site.run();
  }
  EXPECT_EQ(site.report().rooms.at(0).units.at(0).kwh, 4);
}

TEST(Report, SplitsAtTheTurnOfTheMonth) {
  RecordedSite site;
  site.pass_unwatched(std::chrono::seconds(site.november.to - site.november.from) - 10min);
  site.start(unit_text("u1", 1));
  site.run(30min);
  const auto december = make_report(site.db(), *parse_month("2026-12"), "", site.now.wall);
  // A look counts for the 20 s before it.
  EXPECT_NEAR(site.report().rooms.at(0).units.at(0).runs.at(0).seconds, 600, 20);
  EXPECT_NEAR(december.rooms.at(0).units.at(0).runs.at(0).seconds, 1200, 20);
}

TEST(History, HasARowForEachSpanThatWasWatchedAndNoValueForWhatWasUnknown) {
  RecordedSite site(unit_text("s", 1, "xy-md02"));
  site.set("s", "temperature", -1.5);
  site.set("s", "humidity", 40);
  site.run(280s);
  site.set("s", "humidity", std::nullopt);
  site.run(20s);
  site.stop();
  site.pass_unwatched(1h);
  site.start(unit_text("s", 1, "xy-md02"));
  site.run();
  site.save();
  const auto row = [&](int minutes, const char* cells) {
    return local_text(site.november.from + 60L * minutes, "%Y-%m-%dT%H:%M:%S%z").insert(22, ":") + cells;
  };
  EXPECT_EQ(history_csv(site.db(), {0, site.now.wall}), "time,s/humidity,s/temperature\r\n" + row(0, ",40,-1.5\r\n") +
                                                            row(5, ",,-1.5\r\n") + row(65, ",,-1.5\r\n"));
}

TEST(History, KeepsEachQuarterOfAnHourForAsLongAsTheHours) {
  RecordedSite site(unit_text("s", 1, "xy-md02"));
  site.set("s", "humidity", std::nullopt);
  site.set("s", "temperature", -1.5);
  site.run(880s);
  site.set("s", "temperature", 20.25);
  site.run(1500s);
  site.save();
  const auto expected = [&](std::initializer_list<int> minutes) {
    std::string csv = "time,s/temperature\r\n";
    for (const int minute : minutes) {
      csv += local_text(site.november.from + 60L * minute, "%Y-%m-%dT%H:%M:%S%z").insert(22, ":");
      csv += minute < 15 ? ",-1.5\r\n" : ",20.25\r\n";
    }
    return csv;
  };
  const auto uptime = read_uptime(site.db());
  for (const std::int64_t fine : {1800, 700}) expire(site.db(), {86400, 86400, fine}, uptime);
  EXPECT_EQ(history_csv(site.db(), {0, site.now.wall}), expected({0, 15, 25, 30, 35}));
  EXPECT_EQ(history_csv(site.db(), {site.november.from + 600, site.november.from + 1500}), expected({15, 25}));
  EXPECT_EQ(history_csv(site.db(), {.to = site.now.wall, .most_cells = 4}), expected({0, 15, 30}));
  EXPECT_EQ(history_csv(site.db(), {.to = site.now.wall, .most_cells = 2}), std::nullopt);

  expire(site.db(), {86400, 86400, 700}, uptime + 80000);
  EXPECT_EQ(history_csv(site.db(), {0, site.now.wall}), expected({0, 15, 30}));
  expire(site.db(), {86400, 86400, 700}, uptime + 170000);
  EXPECT_EQ(history_csv(site.db(), {0, site.now.wall}), "time\r\n");
}

TEST(Retention, GoesByTimeWatchedAndNeverByTheDate) {
  RecordedSite site;
  site.now.wall = 100;
  site.start(unit_text("u1", 1));
  site.run(10min);
  site.now.wall = 2100000000;
  site.run(10min);
  const auto uptime = read_uptime(site.db());
  const auto count = [&](const char* table) { return site.db().integer(std::string("SELECT count(*) FROM ") + table); };
  const auto before = std::tuple(count("events"), count("trends"), count("settings"));
  expire(site.db(), {1200, 1200, 1200}, uptime);
  EXPECT_EQ(std::tuple(count("events"), count("trends"), count("settings")), before);

  while (expire(site.db(), {60, 60, 60}, uptime + 3600)) {
  }
  // The newest event holds its id, and each setting still has that value.
  EXPECT_EQ(std::tuple(count("events"), count("trends"), count("settings")), std::tuple(1, 0, std::get<2>(before)));
}

TEST(Retention, LeavesHoursWhereTheFiveMinutesHaveGone) {
  RecordedSite site(unit_text("s", 1, "xy-md02"));
  site.run(130min);
  expire(site.db(), {86400, 86400, 2400}, read_uptime(site.db()));
  std::vector<std::pair<std::time_t, std::time_t>> spans;
  for (const auto span : find_spans(site.db(), 0, site.now.wall, false))
    spans.emplace_back(span.time - site.november.from, span.period);
  EXPECT_EQ(spans, (decltype(spans){{0, 3600}, {3600, 3600}, {7200, 300}, {7500, 300}, {7800, 300}}));
}

TEST(Csv, MakesNoFormulaAndMarksChinese) {
  Csv csv;
  csv.text("=1+1").text(" @x").text("a;-b").text("say \"hi\",\n").text("机房").number(-3.5).number({}).end_row();
  EXPECT_EQ(std::move(csv).finish(), "\xEF\xBB\xBF'=1+1,' @x,\"a;-b\",\"say \"\"hi\"\",\n\",机房,-3.5,\r\n");
}

TEST(Calendar, TakesTimesAsPeopleAndProgramsWriteThem) {
  for (const auto* text : {"2026-11-03T06:05:00Z", "2026-11-03T14:05:00+08:00", "2026-11-03T14:05:00.250 08:00"})
    EXPECT_EQ(parse_moment(text), 1793685900) << text;
  EXPECT_EQ(parse_moment("2026-11-03 23:59:59"), parse_moment("2026-11-03", true));
  EXPECT_EQ(parse_moment("1970-01-01T00:00:10Z"), 10);
  for (const auto* text : {"", "yesterday", "2026-02-30", "2026-11-03T25:00"}) EXPECT_FALSE(parse_moment(text)) << text;
  EXPECT_EQ(parse_retention("2w"), std::chrono::days(14));
  for (const auto* text : {"", "0d", "-1d", "400", "101y", "1.5d"}) EXPECT_FALSE(parse_retention(text)) << text;
}

}  // namespace
}  // namespace cooling::memory
