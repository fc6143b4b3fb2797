#include "drivers/map/planner.hpp"

#include <fmt/format.h>
#include <rapidcheck.h>

#include <set>

#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

using testing::ElementsAre;

Names plan_text(const Map& map, const PlanRules& rules = {}, bool one_pace = false) {
  Names lines;
  for (const auto& [read, slow] : plan_polls(map, rules, one_pace)) {
    const auto address = map.dialect.byte_addressed ? fmt::format("{:X}", read.address) : std::to_string(read.address);
    lines.push_back(fmt::format("{} {}+{}{}", name(read.table), address, read.count, slow ? " slow" : ""));
  }
  return lines;
}

TEST(Plan, ACoolRowAndAChillerAreOneRead) {
  EXPECT_THAT(plan_text(shipped("iteaq-coolrow5000")), ElementsAre("holding 0+39"));
  EXPECT_THAT(plan_text(shipped("airsys-chiller")), ElementsAre("holding 0+16"));
}

TEST(Plan, AnEt2017IsTwoReadsThatNeverCrossItsCommand) {
  EXPECT_THAT(plan_text(shipped("et2017")), ElementsAre("holding 0+12", "holding 32+16 slow"));
  EXPECT_THAT(plan_text(shipped("et2017"), {.max_gap = 100}, true), ElementsAre("holding 0+12", "holding 32+16"));
}

TEST(Plan, ACracV2IsReadAtEvenByteAddresses) {
  EXPECT_THAT(
      plan_text(shipped("crac-v2-dual")),
      testing::ElementsAreArray(
          {"holding 2460+1", "holding 2466+3", "holding 600C+1", "holding 601C+1", "holding 602C+1", "holding 603C+1",
           "holding 604C+1", "holding 605C+1", "holding 606C+1", "holding 607C+1", "holding 608C+1", "holding 609C+1",
           "holding 6100+4", "holding 6180+2", "holding 6E36+3", "holding 2370+4 slow", "holding 6200+8 slow"}));
}

TEST(Plan, ACyberCoolIsReadOnlyWhereItsManualListsRegisters) {
  const std::vector<std::pair<int, int>> listed{{10002, 10091}, {30002, 30004}, {30007, 30010}, {30012, 30021},
                                                {30029, 30055}, {40130, 40133}, {40137, 40137}, {40140, 40223}};
  for (const bool water : {false, true}) {
    for (const auto baud : modbus::baud_rates) {
      for (const auto& planned : plan_polls(shipped(water ? "airsys-cybercool-water" : "airsys-cybercool"), {{baud}})) {
        const auto& read = planned.read;
        const int first = read.address + std::array{1, 10001, 30001, 40001}.at(static_cast<std::size_t>(read.table));
        const int last = first + read.count - 1;
        EXPECT_TRUE(std::ranges::any_of(listed, [&](auto run) { return run.first <= first && last <= run.second; }));
        EXPECT_TRUE(water || last < 30048 || first > 30054) << first;
      }
    }
  }
}

TEST(Plan, BusTimeIsBothFramesWithTheirSilences) {
  // 8 + 83 + 5 characters and two gaps of 3.5, at 10 bits each and 9600 baud, and 5 ms to think.
  EXPECT_NEAR(seconds(bus_time(shipped("iteaq-coolrow5000").dialect, {}, {Table::holding, 0, 39})), 0.112292, 1e-6);
}

TEST(Plan, AGapIsBridgedOnlyWhereAllowedAndWorthIt) {
  const auto map = loaded(map_text(
      line("a", "kind = 'measurement', register = 0") + line("b", "kind = 'measurement', register = 3") +
      line("c", "kind = 'measurement', register = 100") + line("d", "kind = 'measurement', register = 65535")));
  const Names apart{"holding 0+1", "holding 3+1", "holding 100+1", "holding 65535+1"};
  EXPECT_EQ(plan_text(map, {.max_gap = 1}), apart);
  EXPECT_EQ(plan_text(map, {.max_gap = 2, .avoid = {{Table::holding, 2, 1}}}), apart);
  EXPECT_THAT(plan_text(map, {.max_gap = 2}), ElementsAre("holding 0+4", "holding 100+1", "holding 65535+1"));
  EXPECT_THAT(plan_text(map, {.max_gap = 120, .avoid = {{Table::holding, 100, 1}}}),
              ElementsAre("holding 0+4", "holding 65535+1"));
  EXPECT_EQ(plan_text(map, {.max_gap = 120}).size(), 3U);
}

int any(int least, int most) { return *rc::gen::resize(100, rc::gen::inRange(least, most + 1)); }

// A random map of one table, with what the test knows about it in whole registers or bits.
struct Case {
  Case() {
    const bool bits = any(0, 3) == 0;
    map.dialect.byte_addressed = any(0, 1) == 1;
    stride = map.dialect.byte_addressed && !bits ? 2 : 1;
    limit = any(5, 30);
    (bits ? map.dialect.max_read_bits : map.dialect.max_read) = static_cast<std::uint16_t>(limit);
    map.dialect.quirks.silence = std::chrono::milliseconds(any(0, 1) * 100);
    rules = {.line = {modbus::baud_rates.at(any(0, 8))}, .max_gap = static_cast<unsigned>(any(0, 1) * any(0, 20))};
    table = bits ? Table::coil : Table::holding;
    // Downwards, so that half of the cases begin at the last address.
    int end = any(0, 1) == 1 ? 65536 : 600;
    for (int count = any(1, 8); count > 0; --count) {
      const auto type = bits ? Type::bit : std::array{Type::int16, Type::int32, Type::float64}.at(any(0, 2));
      const int size = bits ? 1 : static_cast<int>(width_in_bits(type)) / 16 * stride;
      const int start = end - size;
      map.points.push_back(
          {.location = {table, static_cast<std::uint16_t>(start)}, .type = type, .slow = any(0, 1) == 1});
      spans.insert(spans.begin(), {start / stride, (end + stride - 1) / stride});
      for (int at = spans.front().first; at < spans.front().second; ++at) listed.insert(at);
      end = start - any(0, 1) * any(0, 25);
    }
  }

  bool allowed(int first, int end) const {
    unsigned gap = 0;
    for (int at = first; at < end && gap <= rules.max_gap; ++at) gap = listed.contains(at) ? 0 : gap + 1;
    return gap <= rules.max_gap && end - first <= limit && end * stride <= 65536;
  }

  // Tries every way to cut the points into runs.
  Duration least_time(std::size_t from = 0) const {
    auto least = from == spans.size() ? Duration{} : Duration(std::chrono::hours(1));
    for (auto last = from; last < spans.size(); ++last) {
      if (!allowed(spans[from].first, spans[last].second)) continue;
      const Read read{table, 0, static_cast<std::uint16_t>(spans[last].second - spans[from].first)};
      least = std::min(least, bus_time(map.dialect, rules.line, read) + least_time(last + 1));
    }
    return least;
  }

  Map map;
  PlanRules rules;
  Table table;
  int stride;
  int limit;
  std::vector<std::pair<int, int>> spans;
  std::set<int> listed;
};

TEST(PlanProperty, EachPointLiesWholeInAnAllowedReadOfItsPace) {
  EXPECT_TRUE(rc::check([] {
    const Case given;
    const auto plan = plan_polls(given.map, given.rules);
    for (const auto& [read, slow] : plan) {
      RC_ASSERT(read.address % given.stride == 0);
      RC_ASSERT(given.allowed(read.address / given.stride, read.address / given.stride + read.count));
    }
    for (std::size_t i = 0; i < given.spans.size(); ++i) {
      const bool slow = given.map.points[given.spans.size() - 1 - i].slow;
      RC_ASSERT(std::ranges::any_of(plan, [&](const PlannedRead& planned) {
        const int first = planned.read.address / given.stride;
        return first <= given.spans[i].first && given.spans[i].second <= first + planned.read.count &&
               (slow || !planned.slow);
      }));
    }
  }));
}

TEST(PlanProperty, NoOtherPlanTakesLessTime) {
  EXPECT_TRUE(rc::check([] {
    const Case given;
    Duration time{};
    for (const auto& planned : plan_polls(given.map, given.rules, true)) {
      time += bus_time(given.map.dialect, given.rules.line, planned.read);
    }
    RC_ASSERT(time.count() == given.least_time().count());
  }));
}

}  // namespace
}  // namespace cooling::map
