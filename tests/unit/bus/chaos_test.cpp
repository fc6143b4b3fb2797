// Every fault at once, on each kind of link, for as many exchanges in all as CHAOS_EXCHANGES says.
// docs/architecture.md states the fault model.
#include <deque>

#include "tests/unit/bus/chaos_listener.hpp"

namespace cooling::bus {
namespace {

using modbus::Outcome;
using modbus::Transport;

constexpr Pace pace{.interval = 0s, .settings_interval = 5s, .timeout = 100ms};
// A reply is late by at most eight timeouts, and waits behind the unit's other late ones.
constexpr Duration oldest_when_published = 3s;
constexpr Duration oldest_ever = 90s;
// Three missed polls and the one before them, a slow point's wait, and a faulty unit's rests.
constexpr std::size_t oldest_in_rounds = 5;
constexpr Duration oldest_beyond_rounds = 15s;
constexpr Duration longest_healing = 30s;
// The first two units have no fault of their own, and twins among the others.
constexpr std::size_t healthy_units = 2;

// Every value that each point of a unit has had of late.
class History {
 public:
  explicit History(const sim::Unit& unit) : unit_(unit), values_(unit.map().points.size()) {}

  void note(TimePoint now) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      auto& values = values_[i];
      const auto sample = unit_.get(unit_.map().points[i]);
      if (!values.empty() && values.back().first == sample) continue;
      if (!values.empty()) values.back().second = now;
      std::erase_if(values, [&](const auto& old) { return old.second < now - oldest_ever; });
      values.emplace_back(sample, TimePoint::max());
    }
  }

  bool held(std::size_t point, const map::Sample& sample, TimePoint since) const {
    return std::ranges::any_of(values_[point],
                               [&](const auto& old) { return old.first == sample && old.second >= since; });
  }

 private:
  const sim::Unit& unit_;
  std::vector<std::vector<std::pair<std::optional<map::Sample>, TimePoint>>> values_;
};

class Chaos : public testing::TestWithParam<Transport> {
 protected:
  void SetUp() override {
    for (const auto* map : {coolrow, crac, cybercool, cabinet, chiller, crac, coolrow, "crac-v2-chilled-water"}) {
      stations.push_back(&room.add(map, pace));
      histories.emplace_back(stations.back()->unit).note(room.link.now());
    }
    room.observer.device = [this](std::size_t unit, const auto& snapshot, TimePoint /*now*/) { check(unit, snapshot); };
    seen = room.poller().snapshot().devices;
    room.line.on_request = {};
    room.line.random.seed(20261221);
    link_fails();
    if (GetParam() == Transport::tcp) return;
    const auto check_overheard = [this](std::size_t unit, const auto& snapshot, TimePoint now) {
      check_values(unit, *snapshot, *overheard[unit], now, now - oldest_ever, "overheard ");
      overheard_changes += snapshot->values != overheard[unit]->values ? 1 : 0;
      overheard[unit] = snapshot;
    };
    overheard = listener.emplace(room, oldest_ever - 2 * oldest_when_published, Observer{.device = check_overheard})
                    .snapshot()
                    .devices;
  }

  bool one_in(unsigned n) { return random() % n == 0; }
  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return *(values.begin() + random() % values.size());
  }

  void disturb_a_unit() {
    const auto which = random() % stations.size();
    auto& station = *stations[which];
    const auto& points = station.unit.map().points;
    const auto& point = points[random() % points.size()];
    const bool changes = which < healthy_units ? point.kind == map::Kind::measurement : point.kind != map::Kind::clock;
    if (one_in(5) && changes && !point.write_only) {
      // A number that leaps to zero may be taken for a restart, and is then rightly unread.
      const auto bits = point.type == map::Type::bit ? random() % 2 : random() % 250;
      station.unit.set_bits(point, point.is_number() && bits == 0 ? 1 : bits);
      histories[which].note(room.link.now());
    }
    if (which < healthy_units) return;
    station.lateness = 100ms + random() % 700 * 1ms;
    if (one_in(8) && station.faults.empty())
      station.faults = {static_cast<sim::Fault>(random() % sim::fault_names.size())};
    if (one_in(station.silent ? 30 : 600)) station.silent = !station.silent;
    if (one_in(station.stuck_code != 0 ? 30 : 1500))
      station.stuck_code = station.stuck_code != 0 ? 0 : one_of<std::uint8_t>({4, 6});
    if (one_in(1000)) {
      station.refusal_code = one_of<std::optional<std::uint8_t>>({std::nullopt, 0, 1});
      station.unit.remove(point, false);
    }
    if (one_in(200)) station.unit.restore_all();
  }

  void disturb_the_link() {
    if (one_in(500)) room.line.echo = !room.line.echo;
    if (one_in(500)) room.line.wire().bursts = !room.line.wire().bursts;
    if (one_in(1000)) room.link.hangs_up = true;
    if (one_in(300)) {
      const auto length = 1 + random() % 20;
      const modbus::Bytes noise(length, static_cast<std::uint8_t>(random()));
      room.line.wire().transmit(noise, room.link.now() + random() % 50 * 1ms);
    }
    if (one_in(room.link.plugged ? 3000 : 4)) room.link.plugged = !room.link.plugged;
    if (one_in(3000) && !link_failed_at) {
      room.gateway.mute();
      link_fails();
    }
    if (GetParam() != Transport::serial && one_in(turns_away() ? 8 : 500) && (!link_failed_at || turns_away()))
      replace_gateway();
    // A server would take an echo or a first burst for the whole reply, and no master could work through it.
    if (room.gateway.habits.closes == sim::Closing::after_reply) room.line.echo = room.line.wire().bursts = false;
    if (!room.link.plugged || turns_away()) link_fails();
  }

  bool turns_away() const {
    return room.gateway.habits.closes == sim::Closing::at_once ||
           room.gateway.habits.closes == sim::Closing::on_request;
  }

  void replace_gateway() {
    using enum sim::Closing;
    using enum sim::Mbap;
    auto& habits = room.gateway.habits;
    habits = {
        .closes = one_of({never, never, never, after_reply, after_reply, idle, idle, at_once, on_request}),
        .close_time = one_of({0ms, 0ms, 1ms, 3ms, 5ms, 9ms, 20ms, 40ms, 60ms, 90ms}),
        .close_count = one_of({1U, 1U, 3U, 40U}),
        .delay = one_of({0ms, 0ms, 20ms, 130ms}),
        .wait = one_of({50ms, 90ms, 300ms}),
        .timeout_code = one_of<std::uint8_t>({11, 11, 0}),
        .overlap = static_cast<sim::Overlap>(random() % sim::overlap_names.size()),
        .pairing = static_cast<sim::Pairing>(random() % sim::pairing_names.size()),
        .mbap = one_of({right, right, right, right, zero_id, swapped_id, protocol, short_length, long_length, crc})};
    // A habit is heeded long after its server has gone, which would leave hardly any connection to grow old.
    if (room.link.now().time_since_epoch() / 30min % 2 == 1 && !turns_away()) habits.closes = never;
    // No reply could get through one that gives up on a connection sooner.
    if (habits.closes == idle) habits.close_time += 200ms;
    room.gateway.disconnect();
    link_fails();
    ++gateways;
  }

  // The unit that is renamed starts afresh. The others carry on.
  void reload() {
    const auto which = healthy_units + random() % (stations.size() - healthy_units);
    room.settings.devices[which].name = "unit " + std::to_string(++reloads);
    room.reload(random() % 100 * 1ms);
    seen[which] = room.poller().snapshot().devices[which];
  }

  // A value that is newly published was the point's own just now, and none stays published for long after it was.
  void check_values(std::size_t unit, const DeviceSnapshot& device, const DeviceSnapshot& before, TimePoint now,
                    TimePoint oldest, const char* how) {
    const auto& points = stations[unit]->unit.map().points;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto& sample = device.values[i];
      if (!sample || points[i].kind == map::Kind::clock) continue;
      const bool is_new = sample != before.values[i];
      const auto since = is_new ? now - oldest_when_published : oldest;
      ASSERT_TRUE(device.up && histories[unit].held(i, *sample, since))
          << how << (is_new ? "wrong " : "stale ") << points[i].name << " = " << sample->value << " on unit "
          << unit + 1;
    }
  }

  void check(std::size_t unit, const std::shared_ptr<const DeviceSnapshot>& device) {
    if (unit == 0 && device->count(Outcome::ok) > seen[0]->count(Outcome::ok)) {
      rounds.pop_front();
      rounds.push_back(room.link.now());
    }
    const auto now = room.link.now();
    check_values(unit, *device, *seen[unit], now, std::max(now - oldest_ever, rounds.front() - oldest_beyond_rounds),
                 "");
    for (const auto outcome : modbus::failures)
      outcomes[outcome] += device->count(outcome) - seen[unit]->count(outcome);
    outcomes[Outcome::ok] += device->count(Outcome::ok) - seen[unit]->count(Outcome::ok);
    ASSERT_GE(device->requests, seen[unit]->requests);
    seen[unit] = device;
  }

  void link_fails() {
    link_failed_at = room.link.now();
    for (std::size_t unit = 0; unit < healthy_units; ++unit) replies_then.at(unit) = seen[unit]->count(Outcome::ok);
  }

  // Only a failure of the link itself may cost a healthy unit a series, and not for long after it has passed.
  void check_healthy_units() {
    constexpr unsigned replies_for_a_crac = 20;
    const bool whole = room.is_whole(1) && room.is_whole(2);
    if (!link_failed_at) {
      ASSERT_TRUE(whole) << "a healthy unit lost series: " << seen[0]->fault.en() << "; " << seen[1]->fault.en();
      ++steps_held_whole;
    } else if (whole && seen[0]->count(Outcome::ok) > replies_then[0] + 1 &&
               seen[1]->count(Outcome::ok) > replies_then[1] + replies_for_a_crac) {
      link_failed_at.reset();
    } else {
      ASSERT_TRUE(whole || room.link.now() < *link_failed_at + longest_healing) << "the link did not heal";
    }
  }

  void calm_down() {
    room.link.plugged = true;
    room.gateway.habits = {};
    for (std::size_t unit = 0; unit < stations.size(); ++unit) {
      auto& station = *stations[unit];
      station.silent = false;
      station.stuck_code = 0;
      station.unit.restore_all();
      // An alarm whose register holds a code that the map does not know counts as unread.
      for (const auto& point : station.unit.map().points) {
        if (point.kind == map::Kind::alarm && !station.unit.get(point)) station.unit.set(point, 0);
      }
      histories[unit].note(room.link.now());
    }
  }

  // Refused addresses are tried again within 16 minutes. Time passes faster for the test when units are polled seldom.
  void expect_full_recovery() {
    for (auto& device : room.settings.devices) device.pace.interval = 5s;
    room.reload();
    room.run_until([&] {
      return std::ranges::all_of(
          seen, [](const auto& device) { return device->up && device->unread == DeviceSnapshot{}.unread; });
    });
    room.run(20s);
    for (std::size_t unit = 0; unit < stations.size(); ++unit) {
      const auto& simulated = stations[unit]->unit;
      const auto values = room.device(unit + 1).values;
      for (std::size_t i = 0; i < values.size(); ++i) {
        const auto& point = simulated.map().points[i];
        if (point.kind == map::Kind::clock || point.write_only) continue;
        const bool open = std::ranges::all_of(
            point.gates, [&](const auto& gate) { return (values[gate.point]->value != 0) == gate.open_when; });
        EXPECT_EQ(values[i], open ? simulated.get(point) : std::nullopt) << point.name << " on unit " << unit + 1;
      }
    }
  }

  FakeRoom room{{.transport = GetParam(), .line = {.baud = 38400}, .timeout = pace.timeout}};
  std::vector<sim::Station*> stations;
  std::vector<History> histories;
  std::vector<std::shared_ptr<const DeviceSnapshot>> seen;
  std::optional<ChaosListener> listener;  // not behind a converting gateway
  std::vector<std::shared_ptr<const DeviceSnapshot>> overheard;
  std::uint64_t overheard_changes = 0;
  std::mt19937 random{1};
  std::deque<TimePoint> rounds =
      std::deque<TimePoint>(oldest_in_rounds + 1);  // when the first unit, which takes one read, was last polled
  std::optional<TimePoint> link_failed_at;          // until the healthy units have been polled again
  std::array<std::uint64_t, healthy_units> replies_then{};
  std::map<Outcome, std::uint64_t> outcomes;
  std::uint64_t steps_held_whole = 0;
  unsigned reloads = 0;
  unsigned gateways = 0;
};

TEST_P(Chaos, NoWrongOrStaleValueIsPublishedNoHealthyUnitSuffersAndAllRecovers) {
  const auto exchanges = (chaos_exchanges() + 2) / 3;
  std::uint64_t steps = 0;
  for (; room.line.tally().requests < exchanges && !HasFailure(); ++steps) {
    disturb_a_unit();
    disturb_the_link();
    if (one_in(300)) reload();
    room.poller().step();
    if (listener) listener->catch_up();
    if (const auto unit = random() % 100; unit < seen.size()) check(unit, seen[unit]);
    check_healthy_units();
  }
  ASSERT_FALSE(HasFailure()) << "after " << room.line.tally().requests << " exchanges";
  for (const auto& [outcome, count] : outcomes) std::cout << name(outcome) << ": " << count << ", ";
  std::cout << "reloads: " << reloads << ", gateways: " << gateways << ", healthy units held whole for "
            << steps_held_whole << " of " << steps << " steps\n";
  EXPECT_GT(outcomes[Outcome::ok], exchanges / 2);
  for (const auto outcome : {Outcome::timeout, Outcome::malformed, Outcome::exception})
    EXPECT_GT(outcomes[outcome], 0U);
  EXPECT_GT(outcomes[GetParam() == Transport::tcp ? Outcome::gateway : Outcome::crc], 0U);
  EXPECT_GT(steps_held_whole, steps / 2);
  EXPECT_GT(reloads, 0U);
  if (listener) {
    const auto unpaired = listener->snapshot().unpaired_replies;
    std::cout << "the listener published " << overheard_changes << " changes, and left " << unpaired
              << " replies unpaired\n";
    EXPECT_GT(overheard_changes, exchanges / 50);
    EXPECT_GT(unpaired, 0U);
    listener.reset();
  }
  calm_down();
  expect_full_recovery();
  EXPECT_EQ(room.line.tally().writes, 0U);
}

std::string link_name(const testing::TestParamInfo<Transport>& test) {
  return std::array{"Serial", "Converting", "Transparent"}.at(static_cast<std::size_t>(test.param));
}

INSTANTIATE_TEST_SUITE_P(, Chaos, testing::Values(Transport::serial, Transport::rtu_over_tcp, Transport::tcp),
                         link_name);

}  // namespace
}  // namespace cooling::bus
