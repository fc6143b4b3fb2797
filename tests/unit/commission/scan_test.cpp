#include "drivers/map/layout.hpp"
#include "exporter/commission/plausibility.hpp"
#include "tests/unit/commission/bench.hpp"

namespace cooling::commission {
namespace {

using modbus::Bytes;
using modbus::Transport;
using testing::HasSubstr;
using testing::Not;
using Condition = FoundUnit::Condition;
using Units = std::map<std::uint8_t, FoundUnit>;

const Names five_makes{
    {1, "airsys-cybercool"}, {7, "crac-v2-dual"}, {8, "iteaq-coolrow5000"}, {9, "airsys-chiller"}, {32, "et2017"}};

Units scan(Bench& bench, const std::vector<std::uint8_t>& addresses, Maps maps = {}) {
  auto result = bench.scan({addresses}, std::move(maps));
  EXPECT_EQ(result.cut_short, "");
  return std::move(result.units);
}

std::string config_of(const Units& units) { return suggested_config({.units = units}, "a", {}); }

std::shared_ptr<const map::Map> site_map(const std::string& text, text::Problems& problems) {
  map::Catalog catalog;
  catalog.add("site", "site.toml", "format = 1\n" + text);
  return catalog.find("site", problems);
}

void play_stranger(Bench& bench, const std::function<std::uint16_t(unsigned)>& word) {
  bench.stranger = [word](const modbus::Request& request) {
    auto reply = reply_prefix(request);
    for (unsigned i = 0; reply.size() < reply_size(request); ++i) modbus::append_word(reply, word(request.address + i));
    reply.resize(reply_size(request));
    return modbus::rtu_frame(reply);
  };
}

TEST(Scan, FiveMakesAmong32AddressesTakeUnder30SecondsOnALineAndKeepEverySilence) {
  for (const auto transport : {Transport::serial, Transport::rtu_over_tcp, Transport::tcp}) {
    Bench bench(transport);
    for (const auto& [address, name] : five_makes) bench.add(static_cast<std::uint8_t>(address), name);
    const auto began = bench.now();
    EXPECT_EQ(names_of(scan(bench, up_to(32))), five_makes);
    // Behind a converting gateway, each probe of an empty address also takes the gateway's own wait of 200 ms.
    EXPECT_LT(seconds(bench.now() - began), transport == Transport::tcp ? 36 : 28);
    EXPECT_EQ(bench.line.tally().too_early, 0U);
    EXPECT_EQ(bench.line.tally().spoken_over, 0U);
  }
}

TEST(Scan, EachShippedMapIsNamedWithOnlyItsOwnVariantsAsAlternatives) {
  for (const auto& name : Bench::modbus_maps()) {
    Bench bench;
    bench.add(1, name);
    const auto units = scan(bench, {1});
    const auto& fingerprint = Bench::shipped(name)->fingerprint;
    if (fingerprint.by_hand) {
      EXPECT_TRUE(units.at(1).matches.empty()) << name;
      continue;
    }
    ASSERT_EQ(names_of(units), (Names{{1, name}}));
    const auto family = [](const map::Map& map) { return map.extends.empty() ? map.name : map.extends; };
    for (const auto& match : units.at(1).matches) {
      EXPECT_EQ(family(*match.map), family(*Bench::shipped(name)));
      // A meter's code speaks against its sister model.
      if (match.map->name == name || fingerprint.constants.empty()) {
        EXPECT_EQ(match.doubts.size(), fingerprint.doubt.empty() ? 0U : 1U) << name;
      }
      EXPECT_TRUE(match.map->name == name || config_of(units).find("#   " + match.map->name) != std::string::npos);
    }
  }
}

// Any state, any alarms, any settings within the manual's ranges, and one probe in six dead.
void shuffle(sim::Unit& unit, std::mt19937& random) {
  for (const auto& point : unit.map().points) {
    const auto range = point.write && point.write->range ? point.write->range : plausible_range(point);
    if (point.write_only || point.kind == map::Kind::clock) continue;
    if (point.is_boolean()) {
      unit.set(point, random() % 2 == 0 ? 0 : 1);
    } else if (point.kind == map::Kind::state) {
      unit.set(point, static_cast<double>(point.states[random() % point.states.size()].codes.front()));
    } else if (point.kind == map::Kind::measurement && point.type == map::Type::int16 && random() % 6 == 0) {
      unit.set_bits(point, random() % 2 == 0 ? 0x7FFF : 0);
    } else if (range && (point.kind == map::Kind::measurement || (point.write && point.write->range))) {
      const double share = static_cast<double>(random() % 11) / 10;
      unit.set(point, nearest_step(point, range->min + (range->max - range->min) * share));
    }
  }
}

TEST(Scan, AMakeIsRecognisedInAnyOrdinaryState) {
  std::mt19937 random(1);
  for (const auto& [address, name] : five_makes) {
    for (int trial = 0; trial < 12; ++trial) {
      Bench bench;
      shuffle(bench.add(1, name).unit, random);
      const auto unit = scan(bench, {1}).at(1);
      ASSERT_FALSE(unit.matches.empty()) << name;
      EXPECT_EQ(unit.matches[0].map->name.substr(0, 8), name.substr(0, 8));
    }
  }
}

TEST(Scan, AStrangerIsUnknownWhateverItAnswers) {
  std::mt19937 random(1);
  std::vector<std::function<std::uint16_t(unsigned)>> strangers{[](unsigned at) { return at; }};
  for (const int word : {0, 1, 250, 0x7FFF, 0xFFFF}) strangers.emplace_back([word](unsigned /*at*/) { return word; });
  for (int trial = 0; trial < 30; ++trial) {
    // By address, so that what a stranger holds does not depend on the order of the reads.
    strangers.emplace_back(
        [seed = random(), trial](unsigned at) { return std::mt19937(seed + at)() % (trial % 2 == 0 ? 65536 : 400); });
  }
  for (const auto& word : strangers) {
    Bench bench;
    play_stranger(bench, word);
    const auto units = scan(bench, {5});
    EXPECT_EQ(names_of(units), (Names{{5, ""}}));
    EXPECT_THAT(config_of(units), HasSubstr("# Address 5: unknown"));
    EXPECT_THAT(config_of(units), Not(HasSubstr("[[bus")));
  }
}

TEST(Scan, AStrangerThatSendsRandomBytesGetsNoMap) {
  std::mt19937 random(1);
  Bench bench;
  bench.stranger = [&](const modbus::Request& request) {
    Bytes noise(request.unit == 2 ? 7 + random() % 40 : 0);
    for (auto& byte : noise) byte = static_cast<std::uint8_t>(random());
    return noise;
  };
  const auto units = scan(bench, up_to(3));
  EXPECT_EQ(names_of(units), (Names{{2, ""}}));
  EXPECT_EQ(units.at(2).condition, Condition::garbled);
}

TEST(Scan, AUnitThatIgnoresTheFirstHoldingRegisterIsFound) {
  for (const auto& [name, last] : std::map<std::string, std::uint8_t>{{"crac-v2-single", 32},
                                                                      {"airsys-cybercool", 32},
                                                                      {"xy-md02", 32},
                                                                      {"envicool-cabinet", 3},
                                                                      {"vertiv-icom", 3}}) {
    auto silent = *Bench::shipped(name);
    silent.dialect.unlisted = map::Unlisted::ignored;
    Bench bench;
    bench.add(2, std::make_shared<map::Map>(silent));
    EXPECT_EQ(names_of(scan(bench, up_to(last))), (Names{{2, name}}));
  }
}

TEST(Scan, AUnitThatAnswersWhatItsModelLacksIsUncertain) {
  auto generous = *Bench::shipped("airsys-chiller");
  generous.dialect.unlisted = map::Unlisted::answered;
  Bench bench;
  bench.add(1, std::make_shared<map::Map>(generous));
  EXPECT_THAT(config_of(scan(bench, {1})), HasSubstr("# UNCERTAIN: it answers 0x0020"));
}

TEST(Scan, ASlowUnitKeepsItsOwnAddressAndGetsALongerTimeout) {
  for (const auto turnaround : {280ms, 330ms, 410ms, 450ms, 520ms, 580ms, 700ms, 900ms, 1300ms}) {
    Bench bench(Transport::serial, turnaround);
    bench.add(2, "iteaq-coolrow5000");
    const auto units = scan(bench, up_to(turnaround < 800ms ? 2 : 4));
    EXPECT_EQ(names_of(units), (Names{{2, "iteaq-coolrow5000"}})) << turnaround.count();
    EXPECT_THAT(config_of(units), HasSubstr("timeout = ")) << turnaround.count();
  }
}

TEST(Scan, ANoisyLineNeverGivesAWrongMakeOrAddress) {
  std::size_t recognised = 0;
  for (unsigned seed = 0; seed < 12; ++seed) {
    Bench bench;
    for (const auto& [address, name] : five_makes) bench.add(static_cast<std::uint8_t>(address), name);
    bench.line.random.seed(seed);
    bench.tell("noise 0.1");
    for (const auto& [address, name] : names_of(scan(bench, {1, 2, 7, 8, 9, 10, 32}))) {
      ASSERT_TRUE(five_makes.contains(address)) << seed << ' ' << address;
      EXPECT_TRUE(name.empty() || name == five_makes.at(address)) << seed << ' ' << name;
      recognised += name.empty() ? 0 : 1;
    }
  }
  EXPECT_GE(recognised, 57U);
}

TEST(Scan, TwoUnitsOnOneAddressAreReportedAndGetNoMap) {
  for (const auto& [address, name] : five_makes) {
    Bench bench;
    bench.add(3, name);
    bench.add(3, "et2017");
    const auto units = scan(bench, {3});
    EXPECT_EQ(units.at(3).condition, Condition::garbled) << name;
    EXPECT_THAT(config_of(units), HasSubstr("Two units probably share this address"));
  }
}

TEST(Scan, TwoUnitsThatAnswerOneAfterTheOtherAreReported) {
  Bench bench(Transport::serial, 70ms);
  bench.add(3, "airsys-chiller");
  bench.stranger = [](const modbus::Request& request) {
    return request.count == 1 && request.address == 0 ? modbus::rtu_frame({3, 3, 2, 0, 1}) : Bytes{};
  };
  EXPECT_EQ(scan(bench, {3}).at(3).condition, Condition::twins);
}

TEST(Scan, AnEchoIsNoUnit) {
  Bench bench;
  bench.add(2, "et2017");
  bench.tell("echo on");
  EXPECT_EQ(names_of(scan(bench, up_to(3))), (Names{{2, "et2017"}}));
  EXPECT_TRUE(bench.bus.traffic().echo_heard);
}

TEST(Scan, OnASerialServerAReplyThatWeDidNotAskForStopsIt) {
  Bench bench(Transport::rtu_over_tcp);
  bench.line.wire().deliver(modbus::rtu_frame({9, 3, 2, 0, 1}), bench.now() + 1s);
  EXPECT_THAT(bench.scan({up_to(32)}).cut_short, HasSubstr("another master"));
  EXPECT_LE(bench.line.tally().requests, 6U);
}

TEST(Scan, ASiteMapWithoutAFingerprintIsRecognisedByItsPointsAndMarked) {
  std::string text = "title = { en = \"A\\n[x]\", zh = 'A' }\n[dialect]\nnumbering = 0\n[points]\n";
  for (int i = 0; i < 3; ++i) {
    text += "t_" + std::to_string(i) + " = { kind = 'measurement', unit = '°C', en = 'T', zh = 'T', register = 50" +
            std::to_string(i) + ", typical = 2" + std::to_string(i) + " }\n";
  }
  text::Problems problems;
  const auto site = site_map(text, problems);
  Bench bench;
  bench.add(1, site);
  bench.add(2, "crac-v2-single");
  const auto units = scan(bench, up_to(2), {site});
  EXPECT_EQ(names_of(units), (Names{{1, "site"}, {2, "crac-v2-single"}}));
  EXPECT_THAT(config_of(units), HasSubstr("# A [x]\n# UNCERTAIN: its map has no [fingerprint]"));
}

TEST(Fingerprint, AVariantMayDropAPointThatItsParentsFingerprintNames) {
  text::Problems problems;
  const auto site = site_map("extends = 'airsys-chiller'\ndrop = ['flow_2', 'temperature_setpoint_2']", problems);
  ASSERT_NE(site, nullptr);
  EXPECT_EQ(site->fingerprint.values.size(), 1U);
}

TEST(Fingerprint, AMistakeIsAnErrorWithItsPlace) {
  for (const auto& [line, error] : std::map<std::string, std::string>{
           {"answers = ['unit_stat']", R"(site.toml:4:12: there is no point "unit_stat"; did you mean "unit_state"?)"},
           {"answers = ['power']", "power cannot be in a fingerprint"},
           {"values = { fan_speed = [9, 1] }", "site.toml:4:"},
           {"refuses = [0x0001]", "0x0001 holds a point"},
           {"hint = {}", R"(did you mean "hints"?)"}}) {
    text::Problems problems;
    EXPECT_EQ(site_map("extends = 'et2017'\n[fingerprint]\n" + line, problems), nullptr);
    EXPECT_THAT(problems.errors(), testing::ElementsAre(HasSubstr(error)));
  }
}

}  // namespace
}  // namespace cooling::commission
