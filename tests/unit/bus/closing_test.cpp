// Servers that close connections when they please.
#include <fmt/format.h>

#include "tests/unit/bus/fake_room.hpp"

namespace cooling::bus {
namespace {

using modbus::Transport;
using sim::Closing;

// The share of the time in which a scrape would have every value of every unit.
double share_of_whole_scrapes(FakeRoom& room, Duration time) {
  Duration whole{};
  const auto began = room.link.now();
  while (room.link.now() < began + time) {
    bool is_whole = true;
    for (const auto& device : room.settings.devices) is_whole = is_whole && room.is_whole(device.address);
    const auto shown_from = room.link.now();
    room.poller().step();
    if (is_whole) whole += room.link.now() - shown_from;
  }
  return seconds(whole) / seconds(room.link.now() - began);
}

struct ClosingCase {
  sim::GatewayHabits habits;
  Duration interval;
  const char* logged;
};

TEST(ClosingServer, ItsHabitIsLearnedAndNamedOnceAndThenCostsNothing) {
  for (const auto transport : {Transport::tcp, Transport::rtu_over_tcp}) {
    for (const auto& [habits, interval, logged] : std::vector<ClosingCase>{
             {{.closes = Closing::after_reply, .close_time = 5ms}, 1s, "after each reply"},
             {{.closes = Closing::after_reply, .close_time = 5ms, .close_count = 3}, 1s, "after 3 requests"},
             {{.closes = Closing::idle, .close_time = 800ms}, 5s, "idle for 0.8 s"},
             {{.closes = Closing::idle, .close_time = 800ms, .delay = 20ms}, 1s, "idle for 0.8 s"},
             {{.closes = Closing::too_soon, .close_time = 80ms}, 1s, "asked too soon"}}) {
      SCOPED_TRACE(logged);
      FakeRoom room({.transport = transport});
      const Log log;
      room.add_map("words", four_words);
      room.add("words", {.interval = interval});
      room.gateway.habits = habits;
      room.observer.link = [](bool up, const auto& /*fault*/, TimePoint /*now*/) { EXPECT_TRUE(up); };
      room.run(15s);
      const auto before = room.device(1).requests;
      room.run_expecting_whole(3min, {1});
      EXPECT_GE(room.device(1).requests - before, 4 * (3min / interval - 1));
      EXPECT_EQ(room.device(1).requests, room.device(1).count(modbus::Outcome::ok));
      for (int i = 0; i < 5; ++i) {
        room.run(170ms);
        EXPECT_TRUE(room.run_request({.writes = {{1, modbus::Function::write_register, 0, 1, {0, 9}}}}).refused);
      }
      EXPECT_EQ(room.line.tally().writes, 5U);
      room.run_expecting_whole(12min, {1});
      EXPECT_EQ(log.lines_with("closes"), 1);
      EXPECT_EQ(log.lines_with(logged), 1);
    }
  }
}

TEST(ClosingServer, OneThatIgnoresASecondRequestAndClosesOnlyAfterTheTimeoutIsReadAndWritten) {
  for (const auto transport : {Transport::tcp, Transport::rtu_over_tcp}) {
    for (const auto close_time : {800ms, 2000ms}) {
      SCOPED_TRACE(close_time.count());
      FakeRoom room({.transport = transport});
      const Log log;
      room.add_map("words", four_words);
      room.add("words", {.interval = 1s});
      int replied_on = 0;
      room.link.tap = [&](modbus::ByteView /*frame*/, bool is_request) {
        if (is_request && replied_on == room.link.opens) room.gateway.mute();
        if (is_request) return;
        replied_on = room.link.opens;
        room.link.alarm_at = room.link.now() + close_time;
      };
      room.link.alarm = [&] {
        if (replied_on == room.link.opens) room.gateway.disconnect();
      };
      room.run(15s);
      EXPECT_GE(share_of_whole_scrapes(room, 11min), 0.95);
      EXPECT_TRUE(room.run_request({.writes = {{1, modbus::Function::write_register, 0, 1, {0, 9}}}}).refused);
      EXPECT_EQ(room.line.tally().writes, 1U);
      EXPECT_EQ(log.lines_with("after each reply"), 1);
    }
  }
}

TEST(ClosingServer, OneThatNeedsAMomentAfterEachConnectIsReadSoonAfterAnOutage) {
  FakeRoom room({.transport = Transport::tcp});
  room.add_map("words", four_words);
  room.add("words", {.interval = 1s});
  room.link.tap = [&](modbus::ByteView /*frame*/, bool is_request) {
    if (is_request && room.link.now() < room.link.opened_at + 100ms) room.gateway.disconnect();
  };
  for (const auto outage : {8s, 21s}) {
    room.run(1min);
    EXPECT_TRUE(room.is_whole(1));
    room.gateway.habits.closes = Closing::at_once;
    room.gateway.disconnect();
    room.run(outage);
    room.gateway.habits.closes = Closing::never;
    EXPECT_LT(seconds(room.run_until([&] { return room.is_whole(1); })), 20);
  }
}

TEST(ClosingServer, ARareHangUpIsNoHabit) {
  FakeRoom room({.transport = Transport::rtu_over_tcp});
  const Log log;
  room.add(coolrow);
  for (int i = 0; i < 3; ++i) {
    room.run(11min);
    room.tell("hangup");
  }
  room.run(1min);
  EXPECT_EQ(room.link.opens, 4);
  EXPECT_EQ(log.lines_with("closes"), 0);
}

sim::GatewayHabits any_closing_habit(std::mt19937& random) {
  const auto up_to = [&](unsigned most) {
    const auto limit = 1 + random() % most;
    return random() % limit * 1ms;
  };
  sim::GatewayHabits habits{.one_client = random() % 2 == 0, .delay = up_to(40)};
  habits.closes =
      std::array{Closing::after_reply, Closing::after_reply, Closing::idle, Closing::too_soon}.at(random() % 4);
  habits.close_time = habits.closes == Closing::idle ? 200ms + up_to(6000) : up_to(random() % 2 == 0 ? 30 : 600);
  habits.close_count = random() % 2 == 0 ? 1 : 1 + static_cast<unsigned>(random() % 30);
  return habits;
}

TEST(ClosingChaos, BehindAnyClosingServerNearlyEveryScrapeHasAllValues) {
  double worst = 1;
  for (unsigned seed = 0; seed < 6 + chaos_exchanges() / 2500 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    FakeRoom room({.transport = seed % 2 == 0 ? Transport::tcp : Transport::rtu_over_tcp});
    room.add_map("words", four_words);
    const Duration interval = 500ms + random() % 4500 * 1ms;
    room.add("words", {.interval = interval});
    if (random() % 2 == 0) room.add(random() % 2 == 0 ? coolrow : "words", {.interval = interval});
    for (int outage = 0; outage < 3; ++outage) {
      if (outage == 0 || random() % 2 == 0) room.gateway.habits = any_closing_habit(random);
      const auto habits = room.gateway.habits;
      room.link.plugged = random() % 2 == 0;
      room.gateway.habits.closes = Closing::at_once;
      room.gateway.disconnect();
      room.run(random() % 20000 * 1ms);
      room.link.plugged = true;
      room.gateway.habits = habits;
      const auto share = share_of_whole_scrapes(room, 4min);
      worst = std::min(worst, share);
      EXPECT_GE(share, 0.95) << fmt::format("seed {}, outage {}: {} {} s, count {}", seed, outage,
                                            sim::closing_names.at(static_cast<std::size_t>(habits.closes)),
                                            seconds(habits.close_time), habits.close_count);
      EXPECT_EQ(room.value(1, "b"), 230);
    }
  }
  std::cout << "the worst share of whole scrapes: " << worst << "\n";
}

}  // namespace
}  // namespace cooling::bus
