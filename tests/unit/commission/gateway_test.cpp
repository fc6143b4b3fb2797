// `scan` and `read` behind gateways of every kind, and with units that need the master to wait.
#include "exporter/commission/verify.hpp"
#include "tests/unit/commission/bench.hpp"

namespace cooling::commission {
namespace {

using modbus::Transport;
using testing::HasSubstr;
using testing::Not;

const Names four_makes{{1, "airsys-cybercool"}, {4, "iteaq-coolrow5000"}, {5, "airsys-chiller"}, {8, "et2017"}};

void add_four_makes(Bench& bench) {
  for (const auto& [address, name] : four_makes) bench.add(static_cast<std::uint8_t>(address), name);
}

const std::vector<std::pair<Transport, std::string>> gateway_kinds{
    {Transport::tcp, "gateway wait 700ms"},
    {Transport::tcp, "gateway wait 1500ms"},
    {Transport::tcp, "gateway wait 3s"},
    {Transport::tcp, "gateway wait 1500ms; gateway no_reply 10"},
    {Transport::tcp, "gateway wait 1500ms; gateway overlap busy"},
    {Transport::tcp, "gateway wait 1500ms; gateway overlap drop"},
    {Transport::tcp, "gateway no_reply silence"},
    {Transport::tcp, "gateway wait 1500ms; gateway no_reply silence"},
    {Transport::tcp, "gateway wait 1500ms; gateway no_reply silence; gateway overlap busy"},
    {Transport::tcp, "gateway wait 1500ms; gateway no_reply silence; gateway overlap drop"},
    {Transport::tcp, "gateway delay 700ms"},
    {Transport::tcp, "gateway close after_reply"},
    {Transport::tcp, "gateway close after_reply; gateway one_client on; gateway wait 1500ms"},
    {Transport::tcp, "gateway pairing any"},
    {Transport::tcp, "gateway pairing buffered"},
    {Transport::tcp, "gateway mbap zero_id"},
    {Transport::tcp, "gateway mbap zero_id; gateway wait 1500ms"},
    {Transport::tcp, "gateway mbap swapped_id"},
    {Transport::tcp, "gateway mbap previous_id"},
    {Transport::tcp, "gateway mbap protocol"},
    {Transport::tcp, "gateway mbap short_length"},
    {Transport::tcp, "gateway mbap long_length"},
    {Transport::tcp, "gateway mbap crc"},
    {Transport::tcp, "gateway mbap unit"},
    {Transport::rtu_over_tcp, "gateway delay 150ms"},
    {Transport::rtu_over_tcp, "gateway delay 700ms"},
    {Transport::rtu_over_tcp, "gateway close after_reply"}};

TEST(Gateways, AScanFindsEveryUnitAndNoOtherBehindEachKind) {
  for (const auto& [transport, habits] : gateway_kinds) {
    Bench bench(transport);
    add_four_makes(bench);
    bench.tell(habits);
    const auto result = bench.scan({up_to(9)});
    EXPECT_EQ(names_of(result.units), four_makes) << habits << '\n' << config_of(result);
    EXPECT_EQ(result.cut_short, "") << habits;
    EXPECT_EQ(result.ignore_mbap_ids, habits == "gateway mbap previous_id") << habits;
  }
}

TEST(Gateways, EveryPointIsReadAndVerifiedBehindEachKindAndARefusedOneCostsOnlyItself) {
  for (const auto& [transport, habits] : gateway_kinds) {
    for (const std::string refusal : {"", ";refusal 1 1", ";refusal 1 silence"}) {
      // Exception 10 says that the request never reached the unit, so nothing is split for it.
      if (habits.ends_with("no_reply 10") && refusal.ends_with("silence")) continue;
      SCOPED_TRACE(habits + refusal);
      Bench bench(transport);
      const auto& simulated = bench.add(1, "iteaq-coolrow5000").unit;
      bench.tell(habits + refusal + ";refuse 1 remote_temperature_5");
      if (habits.ends_with("previous_id")) bench.bus.ignore_mbap_ids();
      const auto& map = simulated.map();
      bus::Reader unit(bench.bus, 1, map.dialect.quirks, transport == Transport::tcp ? 2s : 500ms);
      bus::Readings readings(map);
      auto reading = read_points(unit, {}, map, readings);
      verify(unit, map, reading);
      std::vector<std::string> wrong;
      for (const auto& one : reading.points) {
        if (!one.point->write_only && one.value != simulated.get(*one.point)->value) wrong.push_back(one.point->name);
      }
      EXPECT_THAT(wrong, testing::ElementsAre("remote_temperature_5"));
    }
  }
}

TEST(Gateways, AScanWritesATimeoutAboveTheGatewaysOwnWaitAndNoneForAQuickGateway) {
  for (const auto& [wait, timeout] : {std::pair("200ms", ""), {"700ms", "900ms"}, {"1500ms", "1900ms"}}) {
    Bench bench(Transport::tcp);
    add_four_makes(bench);
    bench.tell(std::string("gateway wait ") + wait);
    const auto config = config_of(bench.scan({up_to(9)}));
    const auto key = config.find("timeout = \"");
    EXPECT_EQ(key == std::string::npos ? "" : config.substr(key + 11, config.find('"', key + 11) - key - 11), timeout)
        << config;
    EXPECT_EQ(config.rfind("timeout = \""), key) << config;
  }
}

TEST(Gateways, AConnectionThatGoesMuteDuringAScanLosesNoUnit) {
  for (const auto transport : {Transport::serial, Transport::rtu_over_tcp, Transport::tcp}) {
    for (const int at : {transport == Transport::serial ? 2 : 1, 3, 5, 9}) {
      Bench bench(transport);
      add_four_makes(bench);
      ScanPlan plan{up_to(9)};
      plan.on_address = [&, done = false](std::uint8_t address) mutable {
        if (address == at && !std::exchange(done, true)) bench.gateway.mute();
      };
      EXPECT_EQ(names_of(bench.scan(plan).units), four_makes) << at;
    }
  }
}

TEST(Gateways, AScanThatIsLockedOutHalfWaySaysSoAndKeepsWhatItHas) {
  for (const auto* habit : {"gateway close at_once", "gateway close on_request"}) {
    Bench bench(Transport::tcp);
    add_four_makes(bench);
    ScanPlan plan{up_to(9)};
    plan.on_address = [&](std::uint8_t address) { bench.tell(address == 3 ? habit : ""); };
    const auto result = bench.scan(plan);
    EXPECT_EQ(names_of(result.units), (Names{{1, "airsys-cybercool"}}));
    EXPECT_THAT(result.cut_short, HasSubstr("hung up")) << habit;
  }
}

TEST(Gateways, AReadWorksAgainOnceTheLinkIsBack) {
  Bench bench(Transport::tcp);
  bench.add(1, "airsys-chiller");
  bench.link.plugged = false;
  EXPECT_EQ(bench.bus.read(1, {}, {}, 500ms).outcome, modbus::Outcome::link);
  EXPECT_THAT(bench.bus.last_fault().en(), HasSubstr("cannot"));
  bench.link.plugged = true;
  EXPECT_EQ(bench.bus.read(1, {}, {}, 500ms).outcome, modbus::Outcome::ok);
}

TEST(Gateways, AUnitWithModbusTcpOfItsOwnIsFoundAtId255Or0) {
  for (const std::uint8_t id : modbus::Bytes{255, 0}) {
    Bench bench(Transport::tcp);
    bench.add(id, "iteaq-coolrow5000");
    EXPECT_EQ(names_of(bench.scan({up_to(4), {255, 0}}).units), (Names{{id, "iteaq-coolrow5000"}}));
  }
}

TEST(Gateways, UnitsOfOneMakeAtEveryAddressAreOneUnitOnlyIfBoth0And255AnswerToo) {
  Bench bench(Transport::tcp);
  for (const std::uint8_t id : modbus::Bytes{1, 2, 3, 255}) bench.add(id, "et2017");
  EXPECT_EQ(bench.scan({up_to(3)}).units.size(), 3U);
  bench.add(0, "et2017");
  EXPECT_EQ(names_of(bench.scan({up_to(3)}).units), (Names{{1, "et2017"}}));
}

TEST(OddUnits, OneThatSwallowsTheRequestAfterAMissIsFoundAnywhereAndGetsAPause) {
  for (const auto transport : {Transport::serial, Transport::rtu_over_tcp, Transport::tcp}) {
    for (const std::uint8_t address : up_to(5)) {
      Bench bench(transport);
      bench.add(address, "airsys-chiller").swallows_for = 500ms;
      const auto result = bench.scan({up_to(5)});
      EXPECT_EQ(names_of(result.units), (Names{{address, "airsys-chiller"}}));
      EXPECT_THAT(config_of(result), HasSubstr("pause_after_timeout = \"500ms\""));
    }
  }
}

TEST(OddUnits, OneThatNeedsALongerPauseLeadsToTheOthersLikeIt) {
  Bench bench;
  for (const std::uint8_t address : modbus::Bytes{1, 4})
    bench.add(address, "airsys-chiller").deaf_after_timeout = 1500ms;
  const auto result = bench.scan({up_to(5)});
  EXPECT_EQ(result.recognised(), 2U);
  EXPECT_EQ(result.pause_after_timeout, 2s);
}

TEST(OddUnits, OneThatNeedsIdleTimeGetsASilenceAndPlainOnesGetNoSettings) {
  Bench bench;
  add_four_makes(bench);
  EXPECT_THAT(config_of(bench.scan({up_to(9)})), Not(testing::ContainsRegex("timeout|silence")));
  bench.add(2, "crac-v2-single").needs_idle = 70ms;
  const auto result = bench.scan({up_to(9)});
  EXPECT_EQ(names_of(result.units).at(2), "crac-v2-single");
  EXPECT_THAT(config_of(result), HasSubstr("map = \"crac-v2-single\"\nsilence = \"100ms\""));
}

TEST(OddUnits, OneThatIsBusyOrFailingForEverIsReportedSoAndNoMapIsBlamed) {
  for (const auto& [command, cause] :
       {std::pair("stuck 2 6", "exception 6 (device busy)"), {"stuck 2 4", "exception 4 (device failure)"}}) {
    Bench bench;
    bench.add(2, "airsys-chiller");
    bench.tell(command);
    const auto config = config_of(bench.scan({up_to(3)}));
    EXPECT_THAT(config, HasSubstr(std::string("# Address 2: it answers, but gives no data: ") + cause));
    EXPECT_THAT(config, Not(HasSubstr("map")));
  }
}

TEST(OddUnits, AnOddReplyIsShownAndBlamedOnNoSecondMasterOrUnit) {
  for (const auto transport : {Transport::serial, Transport::rtu_over_tcp}) {
    Bench bench(transport);
    bench.stranger = [](const modbus::Request& request) {
      return request.unit == 2 ? modbus::rtu_frame({2, 3, 4, 0xAB, 0xCD, 0, 0}) : modbus::Bytes{};
    };
    const auto result = bench.scan({up_to(3)});
    EXPECT_EQ(result.cut_short, "");
    EXPECT_THAT(config_of(result), HasSubstr("02 03 04 AB CD 00 00"));
    EXPECT_THAT(config_of(result), Not(HasSubstr("wo units")));
  }
}

}  // namespace
}  // namespace cooling::commission
