// Another master's conversation, taken apart and paired. The frames are those of the manuals.
#include <gmock/gmock.h>

#include <random>

#include "drivers/modbus/listen/stream_pairing.hpp"
#include "tests/unit/modbus/hex.hpp"

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;

class Overhearing {
 public:
  void hear(const std::string& bytes, Duration after = 15ms) {
    now_ += after;
    for (auto& exchange : pairing.hear(hex(bytes), now_)) exchanges.push_back(std::move(exchange));
  }

  // Each string is heard 15 ms after the last, and "wait" is the master's timeout. Gives the data that is believed, as
  // "6100=00 85".
  std::vector<std::string> round(const std::vector<std::string>& pieces) {
    exchanges.clear();
    for (const auto& piece : pieces) piece == "wait" ? hear("", 300ms) : hear(piece);
    for (int second = 0; second < 6; ++second) hear("", 1s);
    std::vector<std::string> believed;
    for (const auto& exchange : exchanges) {
      const auto& reply = exchange.reply;
      Bytes address;
      append_word(address, exchange.request.address);
      if (!reply.data.empty()) believed.push_back(to_hex(address).erase(2, 1) + "=" + to_hex(reply.data));
    }
    return believed;
  }

  StreamPairing pairing{{}};
  std::vector<Overheard> exchanges;

 private:
  TimePoint now_{1000h};
};

const std::string block_request = "01 03 00 00 00 03 05 CB ";
const std::string block_reply = framed("01 03 06 00 FA 01 31 00 41");
const std::string block_data = "0000=00 FA 01 31 00 41";

// Three one-word reads of a crac-v2, whose replies differ only in their data.
const std::string ask_a = framed("01 03 61 00 00 01");
const std::string ask_b = framed("01 03 61 02 00 01");
const std::string ask_c = framed("01 03 61 04 00 01");
const std::string say_a = framed("01 03 02 00 85");
const std::string say_b = framed("01 03 02 02 01");
const std::string say_c = framed("01 03 02 00 E6");
const std::vector<std::string> whole_round{ask_a, say_a, ask_b, say_b, ask_c, say_c};
const auto only_own_data = testing::Each(testing::AnyOf("6100=00 85", "6102=02 01", "6104=00 E6"));

Overhearing after_some_rounds() {
  Overhearing line;
  for (int i = 0; i < 4; ++i) line.round(whole_round);
  return line;
}

TEST(Stream, FramesAreFoundHoweverTheBytesAreCutAndWhereverListeningBegins) {
  const auto bytes = hex(block_reply + block_request + block_reply + block_request + block_reply);
  std::mt19937 random(1);
  for (std::size_t start = 0; start <= hex(block_reply).size(); ++start) {
    std::vector<std::string> pieces;
    for (auto rest = ByteView(bytes).subspan(start); !rest.empty();) {
      const auto size = std::min<std::size_t>(1 + random() % 12, rest.size());
      pieces.push_back(to_hex(rest.first(size)));
      rest = rest.subspan(size);
    }
    EXPECT_THAT(Overhearing().round(pieces), ElementsAre(block_data, block_data)) << start;
  }
}

TEST(Stream, APauseInsideAFrameDoesNotEndIt) {
  EXPECT_THAT(Overhearing().round({"01 03 00", "wait", "00 00 03 05 CB", block_reply}), ElementsAre(block_data));
}

TEST(Stream, SyncBytesAndStrayZerosCostNothing) {
  Overhearing line;
  const auto exception_as_sync = framed("01 83 02");
  EXPECT_THAT(line.round({block_request, block_reply, exception_as_sync, block_request, block_reply, "01 03 FA 00 00"}),
              ElementsAre(block_data, block_data));
  EXPECT_EQ(line.pairing.counts().junk_bytes + line.pairing.counts().unpaired_replies, 0U);
  EXPECT_THAT(line.round({"00", block_request, "00", block_reply, "00"}), ElementsAre(block_data));
}

TEST(Stream, AShortReadCountsFromItsSecondHearing) {
  Overhearing line;
  EXPECT_THAT(line.round(whole_round), IsEmpty());
  EXPECT_THAT(line.round(whole_round), ElementsAre("6100=00 85", "6102=02 01", "6104=00 E6"));
  EXPECT_EQ(line.exchanges.front().round, 6090ms);
}

TEST(Stream, AChangedWordCountsAtOnceWhileTheMasterKeepsItsOrder) {
  EXPECT_THAT(after_some_rounds().round({ask_a, say_a, ask_b, framed("01 03 02 02 02"), ask_c, say_c}),
              testing::Contains("6102=02 02"));
}

TEST(Stream, TheLastWordOfARoundMayTakeTheValueOfTheFirst) {
  EXPECT_THAT(after_some_rounds().round({ask_a, say_a, ask_b, say_b, ask_c, say_a}), testing::Contains("6104=00 85"));
}

TEST(Stream, AReplyAndTheNextRequestLostTogetherYieldNoWrongWord) {
  const auto all_at_once = ask_a + say_b + ask_c + say_c;
  const auto changed_b = framed("01 03 02 02 02");
  for (const auto& damaged : std::vector<std::vector<std::string>>{
           {ask_a, say_b, ask_c, say_c},
           {all_at_once},
           {ask_a, changed_b, ask_c, say_c},
           {ask_a, say_a, ask_b, say_c},
           {ask_a, say_c},
           {ask_a, "wait", say_b, ask_c, say_c},
           {ask_a, "01 03 02 00 85 79 00", "01 03 61 02 00 01 00 00", say_b, ask_c, say_c}}) {
    auto line = after_some_rounds();
    EXPECT_THAT(line.round(damaged), only_own_data) << testing::PrintToString(damaged);
    line.round(whole_round);
    EXPECT_EQ(line.round(whole_round).size(), 3U);
  }
}

TEST(Stream, NorDoesTheSameLossInEveryRound) {
  for (const auto& damaged : std::vector<std::vector<std::string>>{{ask_a, say_b, ask_c, say_c},
                                                                   {ask_a, framed("01 03 02 02 02"), ask_c, say_c},
                                                                   {ask_a, say_a, ask_b, say_c},
                                                                   {ask_a, "wait", say_b, ask_c, say_c}}) {
    auto line = after_some_rounds();
    for (int i = 0; i < 30; ++i) EXPECT_THAT(line.round(damaged), only_own_data) << i;
  }
}

TEST(Stream, AReadThatTheMasterHasDroppedHoldsUpItsTwinForFiveMinutes) {
  auto line = after_some_rounds();
  const std::vector<std::string> without_b{ask_a, framed("01 03 02 00 86"), ask_c, say_c};
  for (int i = 0; i < 50; ++i) line.round(without_b);
  EXPECT_THAT(line.round(without_b), testing::Contains("6100=00 86"));
}

TEST(Stream, AReadThatIsRepeatedForEachOfItsBitsHasTheMastersRound) {
  Overhearing line;
  std::vector<std::string> round;
  for (int bit = 0; bit < 16; ++bit) round.insert(round.end(), {ask_a, say_a});
  for (int i = 0; i < 4; ++i) line.round(round);
  for (const auto& exchange : line.exchanges) EXPECT_EQ(exchange.round, 6030ms);
}

TEST(Stream, ALateReplyIsNobodys) {
  for (const auto& damaged :
       std::vector<std::vector<std::string>>{{ask_a, "wait", ask_b, say_a, ask_c, say_c},
                                             {ask_a, "wait", ask_b, say_a, say_b, ask_c, say_c},
                                             {ask_a, "wait", ask_b, say_a, ask_c, say_b, say_c},
                                             {ask_a, "wait", ask_a, say_a, ask_b, say_a, ask_c, say_b},
                                             {"01 03 61 00 00 01 00 00", "wait", ask_b, say_a, ask_c, say_c},
                                             {ask_b, say_a, ask_c, say_c}}) {
    EXPECT_THAT(after_some_rounds().round(damaged), only_own_data) << testing::PrintToString(damaged);
  }
}

TEST(Stream, NorIsOneThatComesAfterLaterReplies) {
  auto line = after_some_rounds();
  for (int i = 0; i < 5; ++i) line.round({ask_a, say_a, ask_b, say_b, ask_c, say_c, ask_b, say_b, ask_c, say_c});
  EXPECT_THAT(line.round({ask_a, "wait", ask_b, say_b, ask_c, say_c, ask_b, say_a, ask_c, say_c}), only_own_data);
}

TEST(Stream, AfterASilenceTwoRepliesLikeTheirOwnReadsShowTheUnitInStepChangedOrNot) {
  auto line = after_some_rounds();
  EXPECT_THAT(line.round({ask_a, "wait", ask_b, say_b, ask_c, say_c}), ElementsAre("6104=00 E6"));
  EXPECT_THAT(line.round({ask_a, "wait", ask_b, say_b, ask_c, framed("01 03 02 00 E7")}), ElementsAre("6104=00 E7"));
  EXPECT_THAT(after_some_rounds().round({ask_a, "wait", ask_b, say_b, ask_c, framed("01 03 02 01 70")}), IsEmpty());
}

TEST(Stream, TheReplyToARetryCounts) {
  EXPECT_THAT(Overhearing().round({block_request, "wait", block_request, block_reply}), ElementsAre(block_data));
}

TEST(Stream, ARegisterThatIsNeverAnsweredCostsOnlyTheNextLookAlike) {
  Overhearing line;
  const std::vector<std::string> round{ask_a, "wait", ask_b, say_b, ask_c, say_c};
  for (int i = 0; i < 4; ++i) line.round(round);
  EXPECT_THAT(line.round(round), ElementsAre("6104=00 E6"));
}

TEST(Stream, ARequestThatBeginsLikeAReplyIsNotTakenForOne) {
  // Its first seven bytes are a valid one-word reply, because its CRC ends in 00.
  const auto odd = framed("04 03 02 B0 00 01");
  ASSERT_TRUE(odd.ends_with("00 "));
  Overhearing line;
  for (int i = 0; i < 8; ++i) {
    EXPECT_THAT(line.round({framed("04 03 00 10 00 01"), "wait", odd, framed("04 03 02 00 07")}),
                testing::Each("02B0=00 07"));
    EXPECT_THAT(line.round({framed("04 03 00 10 00 01"), "wait", odd}), IsEmpty());
  }
}

TEST(Stream, AWriteIsHeardOnceWithEachFormOfAnswer) {
  const std::string on = "01 06 61 80 01 00 96 4E ";
  const auto cabinet_on = framed("01 06 00 10 00 01");
  for (const auto& [heard, outcome] : std::vector<std::pair<std::string, Outcome>>{
           {on + on, Outcome::ok},
           {on, Outcome::timeout},
           {on + framed("01 86 03"), Outcome::exception},
           {cabinet_on + "01 06 02 00 00 B8 88", Outcome::ok},
           {cabinet_on + "01 06 02 00 00 BC C0", Outcome::ok},
           {cabinet_on + "01 06 02 FF FF BD 70", Outcome::exception},
           {framed("01 10 00 01 00 01 02 01 2C") + framed("01 10 00 01 00 01"), Outcome::ok}}) {
    Overhearing line;
    line.round({heard});
    ASSERT_EQ(line.exchanges.size(), 1U) << heard;
    EXPECT_EQ(line.exchanges[0].reply.outcome, outcome) << heard;
  }
}

}  // namespace
}  // namespace cooling::modbus
