// Random lives of every shipped model. The seeds are fixed, and a failure names its seed and step.
#include <random>
#include <set>

#include "tests/unit/health/room.hpp"

namespace cooling::health {
namespace {

using map::Severity;

class Life {
 public:
  explicit Life(unsigned seed) : random_(seed) {}

  void step(Unit& unit) {
    static constexpr std::array<Duration, 8> waits{1s, 5s, 5s, 20s, 1min, 3min, 10min, 13h};
    unit.after(waits.at(below(waits.size())));
    if (below(8) == 0) {
      unit.falls_silent();
      return;
    }
    const auto& points = unit.device.map->points;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (below(4) == 0) unit.values[i] = next_value(points[i]);
    }
    unit.reads();
  }
  std::size_t below(std::size_t count) { return random_() % count; }

 private:
  std::optional<map::Sample> next_value(const map::Point& point) {
    if (below(300) == 0) return std::nullopt;
    if (point.kind == map::Kind::alarm) return map::Sample{0, below(300) == 0 ? 1.0 : 0.0};
    if (point.is_boolean()) return map::Sample{0, below(4) == 0 ? 0.0 : 1.0};
    const auto change = below(8) == 0 ? static_cast<double>(below(400)) / 10 - 15 : 0;
    return map::Sample{0, point.typical.value_or(0) + change};
  }

  std::mt19937 random_;
};

template <class Check>
void for_each_life(Check check) {
  unsigned seed = 0;
  for (const auto& name : map::Catalog().names()) {
    Life life(++seed);
    SCOPED_TRACE(name + ", seed " + std::to_string(seed));
    check(life, Unit(name));
  }
}

// By the readings alone.
bool reads_critical(Unit& unit) {
  const Observation seen{unit.snapshot, unit.now};
  const auto& points = unit.device.map->points;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (points[i].kind == map::Kind::alarm && points[i].severity == Severity::critical && seen.is_on(i)) return true;
  }
  const auto return_air = unit.device.map->index_of("return_air_temperature");
  if (!return_air) return false;
  const auto threshold = unit.threshold("return_air_temperature", map::Level::critical_above);
  return threshold.known && seen.value(*return_air) > threshold.limit;
}

std::string summary(Unit& unit) {
  auto text = unit.condition();
  for (const auto& reason : unit.why()) text += "; " + reason;
  return text;
}

TEST(HealthProperty, AUnitIsCriticalWhileAnythingCriticalIsTrueOfItAndOnlyWithAReason) {
  std::set<std::string> conditions_seen;
  for_each_life([&](Life& life, Unit unit) {
    for (int step = 0; step < 600; ++step) {
      life.step(unit);
      const auto verdict = unit.verdict();
      const auto why = reasons(unit.device, verdict);
      const bool critical = verdict.condition == Condition::critical;
      ASSERT_TRUE(critical || !reads_critical(unit)) << step;
      ASSERT_EQ(critical, !why.empty() && why[0].severity == Severity::critical) << step;
      ASSERT_TRUE(!verdict.whole.cools || (verdict.running && verdict.whole.available)) << step;
      ASSERT_TRUE(unit.snapshot.up || (!verdict.whole.available && needs_attention(verdict.condition))) << step;
      conditions_seen.insert(unit.condition());
    }
  });
  EXPECT_THAT(conditions_seen,
              testing::IsSupersetOf({"critical", "no_reply", "blind", "warning", "stopped", "running"}));
}

TEST(HealthProperty, NeitherReloadsNorScrapesChangeAVerdict) {
  for_each_life([](Life& life, Unit quiet) {
    auto twin = life;
    auto busy = quiet;
    for (int step = 0; step < 300; ++step) {
      life.step(quiet);
      twin.step(busy);
      busy.verdict();
      busy.reload(busy.device);
      if (step % 3 != 0) continue;
      ASSERT_EQ(summary(busy), summary(quiet)) << step;
    }
  });
}

TEST(HealthProperty, NoDefaultFiresWithinThreeKelvinOfAnySetpointInRange) {
  for_each_life([](Life& life, Unit unit) {
    map::Range allowed{0, 45};
    for (const auto& point : unit.device.map->points) {
      if (!map::without_instance(point.name).ends_with("temperature_setpoint") || !point.write || !point.write->range)
        continue;
      allowed = {std::max(allowed.min, point.write->range->min), std::min(allowed.max, point.write->range->max)};
    }
    // Sensors, and some units that are read over SNMP, have no setpoint for the room's air to give way to.
    const auto& own = *unit.device.map;
    const bool has_setpoint = own.cools() && (!own.agent || own.index.contains("temperature_setpoint") ||
                                              own.index.contains("return_air_temperature_setpoint"));
    for (int step = 0; step < 300 && has_setpoint; ++step) {
      const auto tenths = std::clamp(static_cast<double>(life.below(450)), allowed.min * 10, allowed.max * 10);
      const auto& points = unit.device.map->points;
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (points[i].unit.quantity != map::Quantity::temperature) continue;
        const auto offset = points[i].kind == map::Kind::setting ? 0 : static_cast<double>(life.below(7)) * 10 - 30;
        unit.values[i] = map::Sample{0, (tenths + offset) / 10};
      }
      ASSERT_EQ(summary(unit.after(5s).reads()), "running") << "setpoint " << tenths / 10;
    }
  });
}

}  // namespace
}  // namespace cooling::health
