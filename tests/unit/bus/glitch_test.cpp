// What a controller sends while it restarts.
#include "tests/unit/bus/fake_room.hpp"

namespace cooling::bus {
namespace {

constexpr const char* metered_unit = R"(
format = 1
title = { en = "Metered", zh = "带电表" }
dialect = { numbering = 0 }
points.air = { register = 0, kind = "measurement", unit = "°C", divide = 10, typical = 24, en = "Air", zh = "风" }
points.fan = { register = 100, kind = "measurement", unit = "%", typical = 60, en = "Fan", zh = "风机" }
points.used = { register = 200, kind = "measurement", unit = "kWh", typical = 900, en = "Used", zh = "电量" }
points.load = { register = 201, kind = "measurement", unit = "kW", typical = 7, en = "Load", zh = "功率" }
points.target = { register = 300, kind = "setting", unit = "°C", typical = 22, en = "Target", zh = "设定" }
)";

class Restart : public testing::Test {
 protected:
  Restart() {
    room.add_map("metered", metered_unit);
    room.add("metered", {.interval = 1s, .settings_interval = 20s});
    room.run(2500ms);
  }
  void set(const std::map<std::string, int>& raw) {
    for (const auto& [point, value] : raw) room.tell("raw 1 " + point + " " + std::to_string(value));
  }
  void blank() { set({{"air", 0}, {"fan", 0}, {"used", 0}, {"load", 0}, {"target", 0}}); }
  void restore() { set({{"air", 240}, {"fan", 60}, {"used", 900}, {"load", 7}, {"target", 22}}); }
  // What the point shows once its register has been read again.
  std::optional<double> next(const char* point) {
    const auto times_read = [&] { return room.device(1).times_read[room.index_of(1, point)]; };
    const auto before = times_read();
    room.run_until([&] { return times_read() != before; });
    return room.value(1, point);
  }

  FakeRoom room;
};

TEST_F(Restart, OnePollOfZerosChangesNothingWheneverItComes) {
  const auto before = room.device(1).values;
  for (int i = 0; i < 25; ++i) {
    next("fan");
    room.run(500ms);
    blank();
    const auto requests = room.device(1).requests;
    room.run_until([&] { return room.device(1).requests >= requests + 3; });
    ASSERT_EQ(room.device(1).values, before) << i;
    restore();
  }
}

TEST_F(Restart, ZerosAfterAnOutageAreUnreadUntilTheyHaveLastedHalfAMinute) {
  room.tell("silence 1");
  room.run(20s);
  blank();
  room.tell("resume 1");
  room.run(20s);
  EXPECT_TRUE(room.device(1).up);
  EXPECT_EQ(room.device(1).values, Values(5));
  EXPECT_EQ(room.unread(1, map::Kind::measurement), 4U);
  room.run(20s);
  for (const auto* point : {"air", "fan", "used", "target"}) EXPECT_EQ(room.value(1, point), 0) << point;
}

TEST_F(Restart, ASettingThatMetZerosIsReadAgainInTheNextPoll) {
  set({{"target", 0}});
  room.run(25s);
  EXPECT_EQ(room.value(1, "target"), std::nullopt);
  set({{"target", 23}});
  room.run(2s);
  EXPECT_EQ(room.value(1, "target"), 23);
}

TEST_F(Restart, PlausibleZerosCountAtOnce) {
  set({{"air", 12}, {"fan", 0}});
  EXPECT_EQ(next("fan"), 0);
  EXPECT_EQ(next("air"), 1.2);
  set({{"air", 0}});
  EXPECT_EQ(next("air"), 0);
}

TEST_F(Restart, AFreshReadThatMeetsZerosFailsAndDoesNotGiveTheOldValue) {
  blank();
  const auto result = room.run_request({.points = {room.index_of(1, "air")}});
  EXPECT_NE(result.cause.find("zeros"), std::string::npos) << result.cause;
}

TEST_F(Restart, ACounterFallsOnlyWhenTheNextReadingAgrees) {
  set({{"used", 3}});
  EXPECT_EQ(next("used"), std::nullopt);
  set({{"used", 901}});
  EXPECT_EQ(next("used"), 901);
  set({{"used", 3}});
  EXPECT_EQ(next("used"), std::nullopt);
  room.reload();
  set({{"used", 4}});
  EXPECT_EQ(next("used"), 4);
}

}  // namespace
}  // namespace cooling::bus
