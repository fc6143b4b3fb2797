// Gateways as they are sold, with the default settings.
#include <gmock/gmock.h>

#include "tests/unit/bus/fake_room.hpp"

namespace cooling::bus {
namespace {

using modbus::Outcome;
using modbus::Transport;
using testing::HasSubstr;

constexpr modbus::MasterSettings converting{.transport = Transport::tcp};
constexpr std::array every_transport{Transport::serial, Transport::rtu_over_tcp, Transport::tcp};

std::uint64_t errors(const DeviceSnapshot& device) { return device.requests - device.count(Outcome::ok); }

TEST(ClosingGateway, TakesTheValuesWithItAndGivesThemBack) {
  for (const std::string when : {"at_once", "on_request"}) {
    SCOPED_TRACE(when);
    FakeRoom room(converting);
    const Log log;
    room.add(coolrow);
    room.run(2s);
    room.tell("gateway close " + when);
    room.tell("hangup");
    EXPECT_LT(room.run_until([&] { return !room.value(1, "smoke"); }), 16s);
    room.run(2min);
    EXPECT_FALSE(room.poller().snapshot().up);
    EXPECT_THAT(room.device(1).fault.en(), HasSubstr("hung up"));
    EXPECT_LT(room.link.opens, 80);
    EXPECT_EQ(log.lines_with("is down"), 1);
    room.tell("gateway heal");
    EXPECT_LT(room.run_until([&] { return room.is_whole(1) && room.poller().snapshot().up; }), 10s);
  }
}

TEST(ClosingGateway, OneThatClosesAfterEachReplyCostsNoErrorAndNoWriteIsLostOrRepeated) {
  for (const auto transport : {Transport::tcp, Transport::rtu_over_tcp}) {
    FakeRoom room({.transport = transport});
    room.observer.link = [](bool up, const auto& /*fault*/, TimePoint /*now*/) { EXPECT_TRUE(up); };
    room.add(crac);
    room.add(coolrow);
    room.tell("gateway close after_reply");
    room.tell("gateway one_client on");
    room.run(5s);
    room.run_expecting_whole(3min, {1, 2});
    EXPECT_TRUE(room.run_request({.device = 1, .points = {room.index_of(2, "smoke")}, .keep_line = true}).done);
    EXPECT_TRUE(
        room.run_request({.device = 1, .writes = {{2, modbus::Function::write_register, 29, 1, {0, 200}}}}).done);
    EXPECT_EQ(room.line.tally().writes, 1U);
    EXPECT_EQ(errors(room.device(1)) + errors(room.device(2)), 0U);
  }
}

TEST(ClosingGateway, AWriteThatItHangsUpOnIsNotSentAgain) {
  FakeRoom room(converting);
  room.add(coolrow);
  room.run(2s);
  room.line.on_request = [&](TimePoint /*at*/, modbus::ByteView frame) { room.link.hangs_up = frame[1] == 6; };
  const auto result = room.run_request({.writes = {{1, modbus::Function::write_register, 29, 1, {0, 200}}}});
  room.run(1min);
  EXPECT_FALSE(result.done);
  EXPECT_EQ(room.line.tally().writes, 1U);
}

TEST(ClosingGateway, OneThatHangsUpOnAUnitStillServesItsNeighbours) {
  FakeRoom room(converting);
  for (int i = 0; i < 3; ++i) room.add(coolrow);
  room.gateway.on_request = [&](TimePoint /*at*/, modbus::ByteView frame) { room.link.hangs_up = frame[6] == 1; };
  room.run(10s);
  room.run_expecting_whole(2min, {2, 3});
  EXPECT_FALSE(room.device(1).up);
}

TEST(ClosingGateway, OneThatGivesUpWhileDeadUnitsAreAskedStillServesTheLiveOne) {
  FakeRoom room({.transport = Transport::rtu_over_tcp});
  room.gateway.habits = {.closes = sim::Closing::idle, .close_time = 300ms};
  for (int i = 0; i < 5; ++i) room.add(coolrow, {.interval = 1s});
  room.run(10s);
  for (const auto* dead : {"2", "3", "4", "5"}) room.tell(std::string("silence ") + dead);
  room.run_expecting_whole(1min, {1});
}

TEST(MixingGateway, OneLostReplyAmongReadsOfOneLengthIsGotOver) {
  FakeRoom room(converting);
  room.add_map("words", four_words);
  room.add("words", {.interval = 1s});
  room.run(3s);
  room.tell("fault 1 drop");
  room.run(15s);
  room.run_expecting_whole(1min, {1});
}

TEST(SlowGateway, ItsWaitIsLearnedAndTheDeadUnitsNeighboursKeepEverySeries) {
  for (const std::string overlap : {"queue", "busy", "drop"}) {
    for (const std::string no_reply : {"11", "silence"}) {
      for (const auto interval : {1s, 5s}) {
        // Nothing shows how long a gateway waits that neither queues nor reports, so a short interval is lost to it.
        const bool gives_no_sign = overlap != "queue" && no_reply == "silence";
        if (gives_no_sign && interval == 1s) continue;
        SCOPED_TRACE(testing::Message() << overlap << " " << no_reply << " " << interval.count());
        FakeRoom room(converting);
        const Log log;
        for (const auto* map : {coolrow, coolrow, cabinet, coolrow}) room.add(map, {.interval = interval});
        for (const auto& habit : {"overlap " + overlap, "no_reply " + no_reply}) room.tell("gateway " + habit);
        room.tell("gateway wait 1500ms");
        room.run(7s);
        room.tell("silence 2");
        room.run_expecting_whole(1min, {1, 3, 4});
        EXPECT_FALSE(room.device(2).up);
        EXPECT_TRUE(errors(room.device(3)) + errors(room.device(4)) == 0 || overlap != "queue");
        EXPECT_EQ(log.lines_with("so it is now given 1.9 s") + log.lines_with("given 2.0 s"), gives_no_sign ? 0 : 1);
        EXPECT_EQ(room.poller().snapshot().traffic.idle_bytes, 0U);
      }
    }
  }
}

TEST(SlowGateway, ANetworkSlowerThanTheTimeoutIsLearnedToo) {
  for (const auto transport : {Transport::tcp, Transport::rtu_over_tcp}) {
    FakeRoom room({.transport = transport});
    room.add(coolrow);
    room.add(cabinet);
    room.tell("gateway delay 800ms");
    room.run(15s);
    room.run_expecting_whole(12min, {1, 2});
    EXPECT_LE(errors(room.device(1)) + errors(room.device(2)), 2U);
  }
}

TEST(MuteLink, IsOpenedAfreshWhateverTheIntervalAndTheNumberOfUnits) {
  for (const auto transport : every_transport) {
    for (const auto& [units, interval] : {std::pair{1U, 5s}, {3U, 60s}, {40U, 10s}}) {
      FakeRoom room({.transport = transport});
      for (unsigned i = 0; i < units; ++i) room.add(cabinet, {.interval = interval});
      room.run(9s);
      room.tell("gateway mute");
      room.run_until([&] { return room.device(1).count(Outcome::timeout) > 0; });
      const auto before = room.line.tally().requests;
      EXPECT_LT(room.run_until([&] { return room.line.tally().requests > before; }), 25s) << units;
      room.run(5s);
      room.run_expecting_whole(1min, {1, units});
      EXPECT_LE(room.link.opens, 4);
    }
  }
}

TEST(MuteLink, BacksOffWhileNobodyAnswersAndHealsWithinThirtySeconds) {
  FakeRoom room;
  const Log log;
  room.add(coolrow, {.interval = 10min}).silent = true;
  room.run(8min);
  EXPECT_NEAR(room.link.opens, 30, 3);
  EXPECT_EQ(log.lines_with("no unit answers"), 1);
  room.tell("resume 1");
  EXPECT_LT(room.run_until([&] { return room.is_whole(1); }), 30s);
}

TEST(MuteLink, OneLiveUnitAmongDeadOnesKeepsItOpen) {
  FakeRoom room;
  for (int i = 0; i < 6; ++i) room.add(coolrow, {.interval = 1min}).silent = i > 0;
  room.run(10min);
  EXPECT_EQ(room.link.opens, 1);
}

TEST(SloppyHeader, WhatIsUnambiguousIsTakenEvenBesideADeadUnit) {
  for (const std::string habit : {"zero_id", "swapped_id", "protocol", "short_length", "long_length", "crc", "unit"}) {
    SCOPED_TRACE(habit);
    FakeRoom room(converting);
    room.add(crac);
    room.add(coolrow).silent = true;
    room.add(coolrow);
    room.tell("gateway mbap " + habit);
    room.tell("gateway wait 1500ms");
    room.run(10s);
    room.run_expecting_whole(1min, {1, 3});
    EXPECT_FALSE(room.device(2).up);
    EXPECT_EQ(errors(room.device(1)), 0U);
  }
}

TEST(SloppyHeader, IdsThatAreOffByOneAreNamedWithTheKeyThatAllowsThem) {
  FakeRoom room(converting);
  room.add(coolrow);
  room.tell("gateway mbap previous_id");
  room.run(1min);
  EXPECT_FALSE(room.device(1).up);
  EXPECT_THAT(room.device(1).fault.en(), HasSubstr("set ignore_mbap_ids = true); heard 40 "));
  room.settings.master.ignore_mbap_ids = true;
  room.reload();
  room.run(10s);
  room.run_expecting_whole(1min, {1});
}

TEST(Cause, AUnitOrGatewayThatOnlyGivesExceptionsIsDownAndTheMapIsNotBlamed) {
  for (const std::string command : {"stuck 1 4", "stuck 1 6", "gateway stuck 6"}) {
    SCOPED_TRACE(command);
    FakeRoom room(converting);
    const Log log;
    room.add(cybercool);
    room.run(4s);
    room.tell(command);
    EXPECT_NEAR(seconds(room.run_until([&] { return !room.device(1).up; })), 12, 2);
    room.run(5min);
    EXPECT_EQ(room.device(1).values, Values(room.device(1).values.size()));
    EXPECT_THAT(room.device(1).fault.en(),
                HasSubstr(std::string("answers, but gives no data: exception ") + command.back()));
    EXPECT_EQ(log.lines_with("is down"), 1);
    EXPECT_EQ(log.lines_with("refuses"), 0);
    room.tell("gateway heal");
    room.tell("stuck 1 off");
    EXPECT_LT(room.run_until([&] { return room.is_whole(1); }), 6s);
  }
}

TEST(Cause, AUnitOnASerialPortThatIsSlowerThanItsTimeoutIsCalledSo) {
  FakeRoom room;
  room.add(coolrow).lateness = 800ms;
  room.tell("fault 1 late 100");
  room.run(30s);
  EXPECT_THAT(room.device(1).fault.en(), HasSubstr("a reply came after 0.8 s (raise timeout)"));
}

}  // namespace
}  // namespace cooling::bus
