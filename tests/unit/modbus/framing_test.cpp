#include "drivers/modbus/framing.hpp"

#include <gmock/gmock.h>

#include "drivers/modbus/port.hpp"
#include "tests/unit/modbus/hex.hpp"

namespace cooling::modbus {
namespace {

using testing::HasSubstr;

const Request read_two = read_request(1, {Table::holding, 0x6100, 2});
const std::string asked = "01 03 61 00 00 02 DB F7 ";
const std::string answer = "01 03 04 00 85 02 01 2B 7A ";
const Request write_one{1, Function::write_register, 9, 1, {0, 1}};
const std::string written = "01 06 00 09 00 01 98 08 ";
const Quirks status_unit{.error_bytes = {0xFF, 0xFF}, .status_write_reply = true};

ReplySearch rtu(const std::string& heard, const Request& request = read_two, const Quirks& quirks = {},
                Listening listening = {}) {
  return find_rtu_reply(hex(heard), request, quirks, listening);
}

ReplySearch mbap(const std::string& heard) { return find_mbap_reply(hex(heard), read_two, {}, 0x1234); }

TEST(Crc, GivesTheCatalogueCheckValue) { EXPECT_EQ(crc16(hex("31 32 33 34 35 36 37 38 39")), 0x4B37); }

TEST(Crc, GoesLowByteFirst) { EXPECT_EQ(rtu_frame(hex("01 03 61 00 00 02")), hex(asked)); }

// The examples of the Modbus application protocol, at unit 0x11.
TEST(Message, EachFunctionIsSpeltAsTheStandardSays) {
  const std::vector<std::pair<Request, std::string>> cases{
      {read_request(0x11, {Table::coil, 19, 19}), "11 01 00 13 00 13"},
      {read_request(0x11, {Table::discrete, 196, 22}), "11 02 00 C4 00 16"},
      {read_request(0x11, {Table::holding, 107, 3}), "11 03 00 6B 00 03"},
      {read_request(0x11, {Table::input, 8, 1}), "11 04 00 08 00 01"},
      {{0x11, Function::write_coil, 172, 1, hex("FF 00")}, "11 05 00 AC FF 00"},
      {{0x11, Function::write_register, 1, 1, hex("00 03")}, "11 06 00 01 00 03"},
      {{0x11, Function::write_coils, 19, 10, hex("CD 01")}, "11 0F 00 13 00 0A 02 CD 01"},
      {{0x11, Function::write_registers, 1, 2, hex("00 0A 01 02")}, "11 10 00 01 00 02 04 00 0A 01 02"}};
  for (const auto& [request, text] : cases) {
    EXPECT_EQ(to_hex(message(request)), text);
    EXPECT_EQ(parse_request(hex(text)), request) << text;
  }
}

TEST(Message, OneOfTheWrongLengthOrFunctionIsNoRequest) {
  for (const auto* text : {"", "01 03 00 00 00", "01 03 00 00 00 01 00", "01 07 00 00 00 01",
                           "01 10 00 00 00 02 02 00 01", "01 10 00 00 00 01 02 00"}) {
    EXPECT_FALSE(parse_request(hex(text))) << text;
  }
}

TEST(Hex, TakesWholeBytesOnly) {
  EXPECT_EQ(from_hex(" ff0A  7f "), (Bytes{0xFF, 0x0A, 0x7F}));
  for (const auto* text : {"F", "F F", "0x01", "GG", "-1"}) EXPECT_FALSE(from_hex(text)) << text;
}

TEST(Port, EachFormReadsBackInItsUsualSpelling) {
  for (const auto& [given, usual] : {std::pair{"/dev/ttyUSB0", "/dev/ttyUSB0"},
                                     {"TCP://Gateway", "tcp://gateway:502"},
                                     {"tcp://10.0.0.7:5020/", "tcp://10.0.0.7:5020"},
                                     {"tcp://[fd00::7]", "tcp://[fd00::7]:502"},
                                     {"rtu+tcp://[::1]:65535", "rtu+tcp://[::1]:65535"}}) {
    EXPECT_EQ(std::get<Port>(parse_port(given)).text(), usual);
  }
  EXPECT_EQ(std::get<Port>(parse_port("tcp://localhost:0", true)).number, 0);
}

TEST(Port, AWrongOneIsExplained) {
  for (const auto& [given, cause] : {std::pair{"COM3", "is not a port"},
                                     {"udp://a:1", "unknown scheme"},
                                     {"tcp://fd00::7", "brackets"},
                                     {"tcp://[fd00::7", "brackets"},
                                     {"tcp://:502", "not a host name"},
                                     {"tcp://a b:502", "not a host name"},
                                     {"rtu+tcp://a", "needs a TCP port"},
                                     {"tcp://a:0", "needs a TCP port"},
                                     {"tcp://a:65536", "needs a TCP port"},
                                     {"tcp://a:502x", "needs a TCP port"}}) {
    EXPECT_THAT(std::get<std::string>(parse_port(given)), HasSubstr(cause));
  }
}

TEST(Rtu, ASplitReplyIsAwaitedAtEveryCut) {
  const auto whole = hex(answer);
  for (std::size_t size = 0; size < whole.size(); ++size) {
    const auto search = find_rtu_reply(ByteView(whole).first(size), read_two, {});
    EXPECT_FALSE(search.found || search.spoiled) << size;
  }
  EXPECT_EQ(rtu(answer).reply.data, hex("00 85 02 01"));
}

TEST(Rtu, NoReplyWithOneOrTwoWrongBitsIsBelieved) {
  for (unsigned first = 0; first < 72; ++first) {
    for (unsigned second = first; second < 72; ++second) {
      auto heard = hex(answer);
      heard[first / 8] ^= static_cast<std::uint8_t>(1U << first % 8);
      if (second != first) heard[second / 8] ^= static_cast<std::uint8_t>(1U << second % 8);
      ASSERT_EQ(find_rtu_reply(heard, read_two, {}, {.last_look = true}).reply.outcome, Outcome::crc) << to_hex(heard);
    }
  }
}

TEST(Rtu, SilenceAndACutReplyHaveTheirOwnReasons) {
  EXPECT_EQ(rtu("").reply.outcome, Outcome::timeout);
  EXPECT_EQ(rtu("00").reply.outcome, Outcome::timeout);
  EXPECT_EQ(rtu("01 03 04 00 85").reply.outcome, Outcome::malformed);
}

TEST(Rtu, JunkAroundAReplyIsSkippedAndNotCountedAsUsed) {
  for (const std::string junk : {"00 00 ", "01 03 FF ", "01 03 04 00 ", "77 77 77 2E 75 73 72 "}) {
    const auto search = rtu(junk + answer + "00");
    EXPECT_EQ(search.reply.data, hex("00 85 02 01")) << junk;
    EXPECT_EQ(search.used, 9U);
    EXPECT_EQ(search.end, hex(junk).size() + 9);
  }
}

TEST(Rtu, AnotherUnitsReplyIsSkipped) {
  const auto foreign = framed("02 03 04 11 11 22 22");
  EXPECT_EQ(rtu(foreign).reply.outcome, Outcome::timeout);
  EXPECT_EQ(rtu(foreign + answer).reply.data, hex("00 85 02 01"));
}

TEST(Rtu, AFrameInsideAnotherUnitsDataIsNotOurReply) { EXPECT_FALSE(rtu(framed("02 03 0A 00 " + answer)).found); }

TEST(Rtu, AReplyOfAnotherFunctionOrLengthDoesNotFit) {
  for (const auto* other : {"01 04 04 00 85 02 01", "01 03 02 00 85", "01 03 06 00 85 02 01 00 00", "01 84 02"}) {
    EXPECT_EQ(rtu(framed(other)).reply.outcome, Outcome::malformed) << other;
    EXPECT_EQ(rtu(framed(other) + answer).reply.data, hex("00 85 02 01")) << other;
  }
}

TEST(Rtu, AReplyAfterAnotherMastersRequestIsNotBelieved) {
  const auto search = rtu(framed("01 03 00 10 00 02") + answer);
  EXPECT_EQ(search.reply.outcome, Outcome::malformed);
  EXPECT_TRUE(search.reply.data.empty());
  EXPECT_EQ(search.foreign_requests, 1U);
}

TEST(Rtu, AnExceptionProvesLifeUnlessItIsAGateways) {
  const auto refused = rtu("01 83 02 C0 F1").reply;
  EXPECT_TRUE(refused.answered() && refused.address_refused());
  EXPECT_EQ(describe(refused), "exception 2 (illegal data address)");
  EXPECT_EQ(describe(rtu(framed("01 83 08")).reply), "exception 8 (memory parity error in a file record)");
  EXPECT_FALSE(rtu(framed("01 83 04")).reply.address_refused());
  for (const auto* text : {"01 83 0A", "01 83 0B"}) {
    EXPECT_EQ(rtu(framed(text)).reply.outcome, Outcome::gateway);
    EXPECT_FALSE(rtu(framed(text)).reply.answered());
  }
}

TEST(Rtu, DataThatSpellsAnExceptionIsData) {
  const auto request = read_request(1, {Table::holding, 0, 4});
  const std::string start = "01 03 08 01 83 02 C0 F1 ";
  EXPECT_FALSE(rtu(start, request).found);
  EXPECT_EQ(rtu(framed(start + "00 00 00"), request).reply.data, hex("01 83 02 C0 F1 00 00 00"));
  EXPECT_EQ(rtu(start + "00 00 00 00 00", request).reply.outcome, Outcome::crc);
}

TEST(Rtu, SyncBytesThatSpellAnExceptionAreSyncBytes) {
  const Quirks sync{.sync_bytes = 5};
  EXPECT_EQ(rtu(answer + "01 83 02 C0 F1", read_two, sync).reply.outcome, Outcome::ok);
  EXPECT_EQ(rtu("01 03 04 00 85 02 01 2B 7B 01 83 02 C0 F1", read_two, sync).reply.outcome, Outcome::crc);
}

TEST(Rtu, AReadsEchoIsNoticedEvenWhenNotExpected) {
  const auto search = rtu(asked + answer);
  EXPECT_TRUE(search.echo);
  EXPECT_EQ(search.reply.data, hex("00 85 02 01"));
  EXPECT_EQ(search.used, 17U);
  EXPECT_EQ(rtu(asked).reply.outcome, Outcome::timeout);
}

TEST(Rtu, AWritesEchoIsNotItsSuccess) {
  const auto both = hex(written + written);
  for (std::size_t size = 0; size <= both.size(); ++size) {
    EXPECT_EQ(find_rtu_reply(ByteView(both).first(size), write_one, {}, {.expect_echo = true}).found, size == 16);
  }
  EXPECT_EQ(rtu(written + framed("01 86 03"), write_one, {}, {.expect_echo = true}).reply.exception, 3);
}

TEST(Rtu, AWritesReplyMustRepeatItsAddressAndValue) {
  EXPECT_EQ(rtu(written, write_one).reply.outcome, Outcome::ok);
  EXPECT_EQ(rtu(framed("01 06 00 09 00 00"), write_one).reply.outcome, Outcome::malformed);
  EXPECT_EQ(rtu(framed("01 06 00 08 00 01"), write_one).reply.outcome, Outcome::malformed);
}

TEST(Rtu, AStatusUnitAcknowledgesInThreeWays) {
  for (const auto* heard : {"01 06 02 00 00 B8 88", "01 06 02 00 00 BC C0", written.c_str()}) {
    EXPECT_EQ(rtu(heard, write_one, status_unit).reply.outcome, Outcome::ok) << heard;
  }
  EXPECT_FALSE(rtu("01 06 02 00 00 B8 89", write_one, status_unit).found);
  EXPECT_FALSE(rtu(framed("01 06 02 00 01"), write_one, status_unit).found);
  EXPECT_FALSE(rtu("01 06 02 00 00 B8 88", write_one).found);
}

TEST(Rtu, AStatusReplysCrcCoversTheUnitsOwnAddress) {
  auto request = write_one;
  request.unit = 200;
  auto as_16 = hex(framed("C8 10 02 00 00"));
  as_16[1] = 6;
  EXPECT_EQ(rtu(to_hex(as_16), request, status_unit).reply.outcome, Outcome::ok);
  EXPECT_FALSE(rtu("C8 06 02 00 00 BC C0", request, status_unit).found);
}

TEST(Rtu, BareErrorBytesEndTheWaitAndProveNothing) {
  for (const auto& heard : {std::string("FF FF"), asked + "FF FF"}) {
    const auto search = rtu(heard, read_two, status_unit);
    EXPECT_TRUE(search.spoiled);
    EXPECT_FALSE(search.reply.answered() || search.reply.address_refused());
  }
  EXPECT_FALSE(rtu("FF FF").spoiled);
  EXPECT_EQ(rtu("FF FF " + answer, read_two, status_unit).reply.outcome, Outcome::ok);
}

TEST(Mbap, TheHeaderCarriesTransactionAndLength) {
  EXPECT_EQ(to_hex(mbap_frame(0x1234, message(read_two))), "12 34 00 00 00 06 01 03 61 00 00 02");
}

TEST(Mbap, ASplitReplyIsAwaitedAtEveryCut) {
  const auto whole = hex("12 34 00 00 00 07 01 03 04 00 85 02 01");
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    const auto search = find_mbap_reply(ByteView(whole).first(size), read_two, {}, 0x1234);
    EXPECT_EQ(search.found, size == whole.size());
    EXPECT_FALSE(search.spoiled);
  }
}

TEST(Mbap, IdProtocolUnitFunctionAndLengthAreEachChecked) {
  for (const auto* heard : {"12 33 00 00 00 07 01 03 04 00 85 02 01", "12 34 00 01 00 07 01 03 04 00 85 02 01",
                            "12 34 00 00 00 07 02 03 04 00 85 02 01", "12 34 00 00 00 07 01 04 04 00 85 02 01",
                            "12 34 00 00 00 07 01 03 02 00 85 02 01", "12 34 00 00 00 05 01 03 04 00 85 02 01",
                            "12 34 00 00 00 08 01 03 04 00 85 02 01 00", "12 34 00 00 FF FF 01 03 04 00 85 02 01",
                            "12 34 00 00 00 00", "12 34 00 00 00 03 02 83 02"}) {
    EXPECT_FALSE(mbap(heard).found || mbap(heard).reply.answered()) << heard;
  }
}

TEST(Mbap, AHeartbeatAndALateReplyJoinedToOursAreSkipped) {
  const auto search = mbap("51 12 33 00 00 00 07 01 03 04 11 11 22 22 12 34 00 00 00 07 01 03 04 00 85 02 01 51");
  EXPECT_EQ(search.reply.data, hex("00 85 02 01"));
  EXPECT_EQ(search.used, 13U);
}

TEST(Mbap, AGatewaysExceptionIsToldFromTheUnits) {
  EXPECT_EQ(mbap("12 34 00 00 00 03 01 83 0B").reply.outcome, Outcome::gateway);
  EXPECT_EQ(mbap("12 34 00 00 00 03 01 83 02").reply.outcome, Outcome::exception);
}

}  // namespace
}  // namespace cooling::modbus
