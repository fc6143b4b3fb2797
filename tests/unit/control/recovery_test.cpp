// What a start takes from audit logs that the explored histories do not write: old, rotated, large and damaged ones.
#include <fmt/chrono.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "exporter/control/audit_log.hpp"
#include "exporter/control/sequencer.hpp"
#include "tests/unit/control/rooms.hpp"

namespace cooling::control {
namespace {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

class ReadingBack : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(folder); }
  void TearDown() override { fs::remove_all(folder); }

  // As the first release wrote a write to "u0" at address 1. An empty `result` leaves out the second line.
  std::string released(Duration age, const std::string& point, const std::string& value, const std::string& result) {
    const auto time = fmt::gmtime(std::chrono::system_clock::to_time_t(wall_clock - age));
    const auto line = [&, id = ++last_id](const char* event, const std::string& rest) {
      return fmt::format(R"({{"format":1,"time":"{:%FT%T}.000Z","event":"{}","id":"{}","token":"noc","client":"::1",)"
                         R"("device":"u0","point":"{}","before":true,"requested":{},"read_back":null,"unit":null,)"
                         R"("frames":["01 06 00 00 00 00 89 CA"]{}}})"
                         "\n",
                         time, event, id, point, value, rest);
    };
    const auto outcome = fmt::format(R"(,"sent":{},"dry_run":false,"result":"{}","status":0,"message":"")",
                                     result != "unavailable", result);
    return line("sending", "") + (result.empty() ? "" : line("result", outcome));
  }
  std::string off(Duration age, const std::string& result) { return released(age, "power", "false", result); }

  void save(const std::string& name, const std::string& text, Duration age = {}) const {
    std::ofstream(folder / name) << text;
    fs::last_write_time(folder / name, fs::file_time_type::clock::now() - age);
  }

  const PointHistory& recover(model::Point point, model::Setup setup = model::Setup::plain, bool patient = true) {
    const auto& config = *rooms.config(model::Make::state_only, setup);
    Recovery recovery(config, now, wall_clock);
    read_whole = read_back_log(folder / "audit.jsonl", recovery, [=] { return patient; });
    history = recovery.history();
    return history.of(config, config.devices[0], point);
  }
  bool may_stop_after(const std::string& text) {
    save("audit.jsonl", text);
    return recover(model::power).may_stop();
  }
  // A good 2 MB.
  std::string old_settings() {
    const auto write = released(48h, "setpoint", "22", "verified");
    std::string text;
    while (text.size() < 2'100'000) text += write;
    return text;
  }

  const fs::path folder = fs::temp_directory_path() / fmt::format("cooling-recovery-{}", getpid());
  const TimePoint now{10min};
  const WallTime wall_clock{24h * 365 * 57};
  int last_id = 0;
  model::Rooms rooms;
  History history;
  bool read_whole = false;
};

TEST_F(ReadingBack, AnOffComesBackUnlessItWasSeenToActOrNeverTaken) {
  for (const auto* result : {"", "unknown", "mismatch", "acknowledged"})
    EXPECT_TRUE(may_stop_after(off(1000h, result))) << result;
  for (const auto* result : {"verified", "refused", "unavailable"})
    EXPECT_FALSE(may_stop_after(off(1min, result))) << result;
}

TEST_F(ReadingBack, OnlyAnOnThatTheUnitTookEndsAnOff) {
  for (const Duration age : {Duration(1min), Duration(1000h)}) {
    const auto after_on = [&](const char* result) {
      return may_stop_after(off(age, "mismatch") + released(age, "power", "true", result));
    };
    EXPECT_FALSE(after_on("verified"));
    for (const auto* result : {"", "unknown", "refused", "unavailable"}) EXPECT_TRUE(after_on(result)) << result;
  }
}

TEST_F(ReadingBack, TornAndForeignLinesAreSkipped) {
  const auto whole = off(1min, "verified");
  EXPECT_TRUE(may_stop_after(whole.substr(0, whole.size() - 5)));
  const std::string junk = "[]\n\n\xFF\xFE\n{\"event\":\"sending\",\"time\":7,\"frames\":[3],\"address\":-1}\r\n";
  EXPECT_TRUE(may_stop_after(junk + off(1min, "") + std::string(600'000, '\0') + '\n' + junk));
  EXPECT_TRUE(read_whole);
}

TEST_F(ReadingBack, TheRateLimitCountsWhatWasSentWithinTheHourInTheRotatedFileToo) {
  save("audit.jsonl-20261201",
       released(61min, "setpoint", "20", "verified") + released(50min, "setpoint", "21", "refused"), 1min);
  save("audit.jsonl-20261101.gz", released(1min, "setpoint", "21", "verified"), 1h);
  save("audit.jsonl", released(9min, "setpoint", "22", "unavailable") + released(5min, "setpoint", "23", ""));
  const auto& setpoint = recover(model::setpoint);
  EXPECT_EQ(setpoint.wait_for_rate(3, now), 0s);
  EXPECT_NEAR(seconds(setpoint.wait_for_rate(2, now)), 600, 2);
  EXPECT_NEAR(seconds(setpoint.wait_for_rate(1, now)), 3300, 2);
}

TEST_F(ReadingBack, AWriteMayBeginInOneFileAndEndInTheNext) {
  const auto write = off(1min, "verified");
  save("audit.jsonl.1", write.substr(0, write.find('\n') + 1));
  EXPECT_TRUE(recover(model::power).may_stop());
  EXPECT_FALSE(may_stop_after(write.substr(write.find('\n') + 1)));
}

TEST_F(ReadingBack, TheAddressInAFrameOutweighsANameThatHasMoved) {
  save("audit.jsonl", off(1min, ""));
  EXPECT_TRUE(recover(model::power, model::Setup::names_swapped).may_stop());
  EXPECT_EQ(history.points().size(), 1U);
}

TEST_F(ReadingBack, AnOffIsFoundFarBackAndWhatTimeLeavesUnreadIsSaid) {
  EXPECT_TRUE(may_stop_after(off(99h, "verified") + off(98h, "mismatch") + old_settings()));
  EXPECT_TRUE(read_whole);
  EXPECT_FALSE(recover(model::power, model::Setup::plain, false).may_stop());
  EXPECT_FALSE(read_whole);
  EXPECT_FALSE(may_stop_after(off(99h, "mismatch") + off(98h, "verified") + old_settings()));
}

TEST_F(ReadingBack, AnInterlockedOffWaitsForTheRestOfALargeLogAndCountsWhatIsFoundThere) {
  Sequencer sequencer(rooms.config(model::Make::state_only, model::Setup::plain));
  sequencer.advance(now, 0);
  sequencer.restore({}, false);
  sequencer.request("1", {"u1", "power", {}, R"({"value":false})", "Bearer " + model::secret, "", true});
  EXPECT_TRUE(sequencer.take_actions().empty());
  save("audit.jsonl", off(98h, "mismatch"));
  recover(model::power);
  sequencer.add_older_offs(history);
  Reading running;
  running.values.assign(4, map::Sample{1, 1});
  running.values.resize(6, map::Sample{0, 0});  // its alarms are clear
  auto actions = sequencer.take_actions();
  for (; !actions.empty() && holds_alternative<action::Read>(actions[0]); actions = sequencer.take_actions())
    sequencer.read(get<action::Read>(actions[0]).ticket, running);
  ASSERT_FALSE(actions.empty());
  EXPECT_TRUE(get<action::Answer>(actions.back()).outcome.message.ends_with(R"("u0" is being switched off)"));
}

}  // namespace
}  // namespace cooling::control
