// A reply counts only for its own request: behind gateways that mix replies up, and across reloads.
#include "drivers/modbus/faults.hpp"
#include "tests/unit/bus/fake_room.hpp"

namespace cooling::bus {
namespace {

using modbus::Outcome;
using modbus::Transport;

// These are read one after the other, a word each, so any reply fits any of the requests.
constexpr std::array one_word_points{"main_temperature", "auxiliary_temperature", "main_humidity",
                                     "auxiliary_humidity"};

double own_value(std::size_t address, std::size_t point) { return static_cast<double>(10 * (point + 1) + address); }

void add_crac(FakeRoom& room, Duration interval) {
  auto& unit = room.add(crac, {.interval = interval}).unit;
  for (std::size_t i = 0; i < one_word_points.size(); ++i)
    unit.set(*unit.map().find(one_word_points.at(i)), own_value(unit.address(), i));
}

void run_to_first_word(FakeRoom& room) {
  room.run(1s);
  room.sent.clear();
  room.run_until(
      [&] { return !room.sent.empty() && room.sent.back().request == modbus::read_request(1, {.address = 0x600C}); });
}

void expect_own_words(FakeRoom& room, Duration time) {
  const auto check = [&](bool may_be_absent) {
    for (std::size_t address = 1; address <= room.settings.devices.size(); ++address) {
      for (std::size_t i = 0; i < one_word_points.size(); ++i) {
        const auto own = own_value(address, i);
        ASSERT_EQ(room.value(address, one_word_points.at(i)).value_or(may_be_absent ? own : 0), own);
      }
    }
  };
  for (const auto end = room.link.now() + time; room.link.now() < end; room.poller().step())
    ASSERT_NO_FATAL_FAILURE(check(true));
  check(false);
}

TEST(MixingGateway, NeverGetsALateReplyBelieved) {
  for (const std::string pairing : {"matched", "any", "buffered"}) {
    for (const std::string mbap : {"right", "zero_id", "unit"}) {
      for (auto lateness = 250ms; lateness < 3s; lateness += 530ms) {
        SCOPED_TRACE(testing::Message() << pairing << " " << mbap << " " << lateness.count());
        FakeRoom room({.transport = Transport::tcp});
        add_crac(room, 1s);
        add_crac(room, 1s);
        for (const auto& habit : {"pairing " + pairing, "mbap " + mbap}) room.tell("gateway " + habit);
        room.tell("gateway wait 200ms");
        run_to_first_word(room);
        room.line.stations().front().lateness = lateness;
        room.tell("fault 1 late");
        expect_own_words(room, 12s);
      }
    }
  }
}

TEST(MixingGateway, AReplyInItsBufferIsNotBelievedHoweverOld) {
  FakeRoom room({.transport = Transport::tcp});
  add_crac(room, 1min);
  room.tell("gateway pairing buffered");
  room.tell("gateway wait 200ms");
  room.run(30s);
  run_to_first_word(room);
  room.line.stations().front().lateness = 1s;
  room.tell("fault 1 late");
  expect_own_words(room, 3min);
}

// The replies of twins have one length, and this gateway's header does not say whose they are.
TEST(MixingGateway, ATwinsLateReplyIsNotBelieved) {
  for (const std::string pairing : {"any", "buffered"}) {
    for (auto lateness = 200ms; lateness < 2s; lateness += 45ms) {
      FakeRoom room({.transport = Transport::tcp});
      for (const double own : {21, 22, 23}) {
        auto& unit = room.add(coolrow, {.interval = 1s}).unit;
        unit.set(*unit.map().find("return_air_temperature"), own);
      }
      for (const auto& habit : {"pairing " + pairing, std::string("mbap unit"), std::string("wait 150ms")})
        room.tell("gateway " + habit);
      room.run(1s);
      room.line.stations().front().lateness = lateness;
      room.tell("fault 1 late");
      for (const auto end = room.link.now() + 9s; room.link.now() < end; room.poller().step()) {
        for (const std::size_t unit : {2U, 3U})
          ASSERT_EQ(room.value(unit, "return_air_temperature"), 20 + unit) << pairing << lateness.count();
      }
    }
  }
}

TEST(Reload, WhatIsOwedOutlivesThePoller) {
  for (const auto transport : {Transport::serial, Transport::rtu_over_tcp, Transport::tcp}) {
    for (auto lateness = 300ms; lateness < 2s; lateness += 170ms) {
      SCOPED_TRACE(lateness.count());
      FakeRoom room({.transport = transport});
      add_crac(room, 0s);
      run_to_first_word(room);
      room.line.stations().front().lateness = lateness;
      room.tell("fault 1 late");
      // Under another name the unit starts afresh, and knows nothing of the request that is cut short.
      room.settings.devices[0].name = "renamed";
      room.reload(100ms);
      expect_own_words(room, 5s);
      EXPECT_TRUE(room.line.tally().spoken_over == 0 || lateness > 500ms);
    }
  }
}

// With no read of another length, only the reply's arrival spares the unit a rest of ten timeouts.
TEST(Reload, TheReplyThatWasOwedSettlesTheDebtAndEndsTheWait) {
  for (const auto transport : {Transport::serial, Transport::tcp}) {
    FakeRoom room({.transport = transport});
    room.add_map("two", R"(
format = 1
title = { en = "Two words", zh = "两个字" }
dialect = { numbering = 0 }
points.first = { register = 0, kind = "measurement", typical = 11, en = "First", zh = "一" }
points.second = { register = 10, kind = "measurement", typical = 22, en = "Second", zh = "二" }
)");
    room.add("two", {.timeout = 10s}).lateness = 1200ms;
    room.run(2s);
    room.tell("fault 1 late");
    room.reload(4s);
    EXPECT_LT(room.run_until([&] { return room.device(1).count(Outcome::ok) == 4; }), 2s);
    room.run_expecting_whole(1min, {1});
    EXPECT_EQ(room.value(1, "first"), 11);
    EXPECT_EQ(room.value(1, "second"), 22);
  }
}

TEST(Reload, AnUnchangedUnitKeepsItsValuesCountersAndKnownRefusals) {
  FakeRoom room;
  room.add(coolrow);
  room.add(coolrow);
  room.tell("refuse 2 remote_temperature_3");
  room.tell("raise 1 water_leak");
  room.run(3s);
  room.tell("clear 1 water_leak");
  room.run(20s);
  const auto before = room.device(1);
  room.add(cabinet);
  room.reload();
  EXPECT_EQ(room.device(1).values, before.values);
  EXPECT_EQ(room.device(1).requests, before.requests);
  EXPECT_FALSE(room.device(3).tried);
  const auto refusals = room.device(2).count(Outcome::exception);
  for (int i = 0; i < 20; ++i) {
    room.reload(i * 37ms);
    room.run_expecting_whole(300ms, {1});
  }
  EXPECT_EQ(room.device(1).raised[room.index_of(1, "water_leak")], 1U);
  EXPECT_EQ(room.device(1).count(Outcome::ok), room.device(1).requests);
  EXPECT_EQ(room.device(2).count(Outcome::exception), refusals);
  EXPECT_TRUE(room.is_whole(3));
  EXPECT_EQ(room.link.opens, 1);
}

TEST(Reload, NoneKeepsAValueAliveEvenIfNoPollEverEnds) {
  FakeRoom room;
  room.add(coolrow);
  room.run(2s);
  room.tell("silence 1");
  const auto began = room.link.now();
  while (room.value(1, "smoke") && room.link.now() - began < 1min) room.reload(200ms);
  EXPECT_LT(room.link.now() - began, 15s);
  EXPECT_EQ(room.device(1).count(Outcome::timeout), 0U);
  EXPECT_TRUE(room.device(1).fault.is(modbus::faults::not_polled));
}

}  // namespace
}  // namespace cooling::bus
