#include "drivers/snmp/reader.hpp"

#include <gtest/gtest.h>

#include "drivers/snmp/peer.hpp"
#include "tests/unit/snmp/fake_agent.hpp"

namespace cooling::snmp {
namespace {

using namespace std::chrono_literals;

class Reading : public testing::Test {
 protected:
  Reading() {
    for (std::uint32_t row = 1; row <= 20; ++row) {
      names.push_back(joined(column, {row}));
      agent.objects[names.back()] = std::int64_t{row};
    }
    all = agent.objects;
  }
  Objects round() {
    agent.time += 5s;
    agent.requests.clear();
    reader.begin_round();
    return reader.get(names);
  }

  Oid column = oid("1.3.9.1");
  std::vector<Oid> names;
  Objects all;
  FakeAgent agent;
  Reader reader{agent, {}, 1s};
};

TEST_F(Reading, TwentyObjectsTakeOneRequest) {
  EXPECT_EQ(round(), all);
  EXPECT_EQ(agent.requests.size(), 1U);
}

TEST_F(Reading, AReplyThatIsTooBigIsHalvedAndTheSizeKept) {
  agent.largest_reply = 6;
  EXPECT_EQ(round(), all);
  EXPECT_EQ(round(), all);
  EXPECT_EQ(agent.requests.size(), 4U);
}

TEST_F(Reading, AnAgentThatIsSilentToLargeRequestsIsNotLost) {
  agent.largest_reply = 6;
  agent.when_larger = Status::silent;
  EXPECT_EQ(round(), all);
  EXPECT_FALSE(reader.lost());
}

TEST_F(Reading, LostDatagramsCostNothingButTime) {
  agent.to_lose = 2;
  EXPECT_EQ(round(), all);
  EXPECT_EQ(round(), all);
  EXPECT_EQ(agent.requests.size(), 1U);
}

TEST_F(Reading, ADeadAgentCostsThreeTimeouts) {
  agent.dead = true;
  EXPECT_TRUE(round().empty());
  EXPECT_EQ(agent.requests.size(), 3U);
  EXPECT_EQ(reader.lost().value().status, Status::silent);
}

TEST_F(Reading, InVersion1AMissingObjectCostsOnlyItselfAndComesBack) {
  agent.version_1 = true;
  agent.objects.erase(names[7]);
  auto expected = all;
  expected[names[7]] = Absent{};
  std::size_t requests = 0;
  for (int i = 0; i < 100; ++i) {
    ASSERT_EQ(round(), expected);
    requests += agent.requests.size();
  }
  EXPECT_LT(requests, 112U);
  agent.objects = all;
  agent.time += 5min;
  EXPECT_EQ(round(), all);
}

TEST_F(Reading, AnObjectThatHangsTheAgentIsSingledOut) {
  agent.hangs_on = {names[3]};
  auto others = all;
  others.erase(names[3]);
  round();
  round();
  EXPECT_EQ(round(), others);
  EXPECT_LE(agent.requests.size(), 2U);
}

TEST_F(Reading, AWalkEndsAtTheNextTableOrAtTheEndOfTheView) {
  for (const bool version_1 : {false, true}) {
    agent.version_1 = version_1;
    agent.objects = all;
    Reader own(agent, {.most_objects = 7, .bulk = !version_1}, 1s);
    for (int pass = 0; pass < 2; ++pass, agent.set("1.3.9.2.1", "next")) {
      const auto walk = own.walk(column, {100, 1min});
      EXPECT_TRUE(walk.whole);
      EXPECT_EQ(walk.rows.size(), 20U);
    }
  }
}

TEST_F(Reading, AnAgentWithoutBulkIsWalkedRowByRow) {
  agent.takes_bulk = false;
  const auto walk = reader.walk(column, {100, 1min});
  EXPECT_TRUE(walk.whole);
  EXPECT_EQ(walk.rows.size(), 20U);
}

TEST_F(Reading, AWalkThatNeverEndsIsCutByRowsOrByTime) {
  agent.before_reply = [&](const Request&) {
    for (int i = 0; i < 40; ++i) agent.objects[joined(column, {agent.objects.rbegin()->first.back() + 1})] = Opaque{};
  };
  const auto walk = reader.walk(column, {100, 1min});
  EXPECT_FALSE(walk.whole);
  EXPECT_EQ(walk.rows.size(), 100U);
  agent.latency = 900ms;
  const auto began = agent.time;
  EXPECT_FALSE(reader.walk(column, {100000, 10s}).whole);
  EXPECT_LT(agent.time - began, 11s);
}

TEST(Reader, BelievesNoReplyThatRepeatsANameOrGivesAnother) {
  struct Parrot : Channel {
    Reply exchange(const Request& /*request*/, Duration /*timeout*/) override {
      return {Status::ok, {{oid("1.3.9.1.1"), std::int64_t{7}}}};
    }
  } parrot;
  Reader reader(parrot, {}, 1s);
  EXPECT_FALSE(reader.walk(oid("1.3.9.1"), {100, 1min}).whole);
  EXPECT_TRUE(reader.get({oid("1.3.9.1.2")}).empty());
}

TEST(Text, OidsPeersAndValuesAreReadStrictly) {
  for (const auto* bad : {"", ".", "1..3", "1.3.", "1.-3", "1.4294967296", "iso.3", "1.3 "})
    EXPECT_FALSE(parse_oid(bad)) << bad;
  EXPECT_EQ(std::get<Peer>(parse_peer("SNMP://Card-1")), (Peer{"card-1", 161}));
  EXPECT_EQ(std::get<Peer>(parse_peer("snmp://[fd00::7]:1161")).text(), "snmp://[fd00::7]:1161");
  for (const auto* bad : {"snmp://", "snmp://a:0", "snmp://a:65536", "snmp://a:", "snmp://fd00::7", "snmp://secret@a"})
    EXPECT_EQ(std::get<std::string>(parse_peer(bad)).find("secret"), std::string::npos) << bad;
  for (const auto& value : std::vector<Value>{Absent{}, Opaque{}, std::int64_t{-5}, "a \"#\\\n\xB0", "", oid("1.3")})
    EXPECT_EQ(parse_value(value_text(value)), value);
}

}  // namespace
}  // namespace cooling::snmp
