// Each detector gives the same answer with a poll every 5 s and with a row every 15 minutes.
#include "tests/unit/backtest/recording.hpp"

namespace cooling::backtest {
namespace {

using health::Kind;
using testing::_;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

INSTANTIATE_TEST_SUITE_P(Seconds, AtAnyPace, testing::Values(5, 60, 900));

const Course sudden_loss = through({{0, 23}, {60, 23}, {90, 27.2}, {210, 29.2}, {225, 24}});

TEST_P(AtAnyPace, ASuddenLossIsOneWarningUntilTheAirFalls) {
  room.with(1, air, sudden_loss).with(1, running, always(1));
  EXPECT_THAT(fired(Kind::air_warming, 300), ElementsAre(is_one(1, within(81, 90), within(213, 240))));
}

TEST_P(AtAnyPace, ALossIsSeenThoughRowsCutItsSteepestHalfHourInTwo) {
  room.with(1, air, through({{0, 23}, {67, 23}, {97, 26.5}, {217, 28.5}}));
  EXPECT_THAT(fired(Kind::air_warming, 200), ElementsAre(is_one(1, within(92, 105), -1)));
}

TEST_P(AtAnyPace, ALossIsSeenThoughItsSteepestHalfHourEndsJustBelow25) {
  room.with(1, air, through({{0, 21}, {60, 21}, {90, 24.8}, {210, 28.8}}));
  EXPECT_THAT(fired(Kind::air_warming, 200), ElementsAre(is_one(1, within(96, 105), -1)));
}

TEST_P(AtAnyPace, TheSteepestHourOfAWeakUnitIsNoSuddenLoss) {
  room.with(1, air, through({{0, 27}, {60, 27}, {105, 30.6}}));
  EXPECT_THAT(fired(Kind::air_warming, 150), IsEmpty());
}

TEST_P(AtAnyPace, WarmingIsCriticalWhileTheGroupIsShortThoughTheUnitIsStopped) {
  room.with(1, air, sudden_loss).with(1, running, [](double minute) { return minute < 60 || minute >= 150; });
  const auto found = fired(Kind::air_warming, 300);
  ASSERT_THAT(found, ElementsAre(is_one(1, within(81, 90), 150), is_one(1, 150, within(213, 240))));
  EXPECT_EQ(found[0].severity, map::Severity::critical);
  EXPECT_EQ(found[1].severity, map::Severity::warning);
}

TEST_P(AtAnyPace, UnitsThatFlickerDoNotPageAgainAtEachStop) {
  room.with(1, air, sudden_loss).with(1, running, [](double minute) { return std::fmod(minute, 30) >= 15; });
  EXPECT_THAT(fired(Kind::air_warming, 300), SizeIs(within(2, 4)));
}

TEST_P(AtAnyPace, NeitherAnOvercooledRoomNorASlowRiseIsWarming) {
  room.with(1, air, through({{0, 18}, {60, 18}, {90, 24}, {180, 24}, {210, 26.4}, {390, 29.9}}));
  EXPECT_THAT(fired(Kind::air_warming, 420), IsEmpty());
}

TEST_P(AtAnyPace, AProbeThatShowsTheHotAisleOnceItsFanStartsIsNotWarming) {
  room.with(1, air, through({{0, 24}, {120, 24}, {122, 29}})).with(1, running, [](double minute) {
    return minute > 120;
  });
  EXPECT_THAT(fired(Kind::air_warming, 200), IsEmpty());
}

TEST_P(AtAnyPace, OneWildReadingRaisesNothingUnlessItIsAnAlarm) {
  for (const double wild : {85.0, -17.8}) {
    room = {};
    room.with(1, air, [wild](double minute) { return minute == 45 ? wild : 26; });
    room.with(1, smoke, [](double minute) { return minute == 45; });
    for (const auto kind : {Kind::threshold, Kind::air_warming, Kind::air_warming_fast})
      EXPECT_THAT(fired(kind, 90), IsEmpty()) << name(kind) << ' ' << wild;
    EXPECT_THAT(fired(Kind::alarm, 90), ElementsAre(is_one(1, 45, _)));
  }
}

TEST_P(AtAnyPace, HeatIsCriticalAtItsSecondReadingOnceTheDelayIsOver) {
  room.with(1, air, [](double minute) { return minute < 30 ? 24 : 36; });
  const auto last = fired(Kind::threshold, 60).back();
  EXPECT_EQ(last.severity, map::Severity::critical);
  EXPECT_EQ(last.start, GetParam() == 900 ? 45 : 32);
}

TEST_P(AtAnyPace, NoRiseIsSeenAcrossAGap) {
  room.with(1, air, through({{0, 23}, {60, 23}, {120, 29}})).gap = {60, 120};
  EXPECT_THAT(fired(Kind::air_warming, 200), IsEmpty());
  room = {};
  room.with(1, air, through({{0, 23}, {60, 23}, {105, 27}})).gap = {60, 105};
  EXPECT_THAT(fired(Kind::air_warming, 200), IsEmpty());
}

Course wobbling(double value, double still_from, double still_to) {
  return [=](double minute) {
    return value + (minute > still_from && minute < still_to ? 0.3 : std::fmod(std::floor(minute / 15), 2) / 10);
  };
}

TEST_P(AtAnyPace, TwoProbesAreFrozenAfterTwoHours) {
  room.with(1, air, wobbling(24, 59, 300)).with(1, supply, wobbling(14, 59, 300));
  EXPECT_THAT(fired(Kind::readings_frozen, 330), ElementsAre(is_one(1, within(178, 180), 300)));
}

TEST_P(AtAnyPace, OneProbeIsFrozenAfterFourHoursAndStaysSoAcrossAGap) {
  room.with(1, air, wobbling(24, 59, 420)).gap = {330, 390};
  EXPECT_THAT(fired(Kind::readings_frozen, 450), ElementsAre(is_one(1, within(298, 300), 420)));
}

TEST_P(AtAnyPace, AGapIsNoProofOfStillness) {
  room.with(1, air, wobbling(24, 59, 400)).with(1, supply, wobbling(14, 59, 400)).gap = {120, 300};
  EXPECT_THAT(fired(Kind::readings_frozen, 420), IsEmpty());
}

Recording& cooling_by(Recording& room, const Course& gap, double demand) {
  return room.with(1, air, always(24))
      .with(1, supply, [gap](double minute) { return 24 - *gap(minute); })
      .with(1, cooling_mode, always(1))
      .with(1, output, always(demand));
}

TEST_P(AtAnyPace, AGapOfThreeKelvinIsTooSmallOnlyAtFullDemand) {
  cooling_by(room, always(3), 94);
  EXPECT_THAT(fired(Kind::unit_not_cooling, 120), IsEmpty());
  cooling_by(room = {}, always(3), 95);
  EXPECT_THAT(fired(Kind::unit_not_cooling, 120), ElementsAre(is_one(1, 15, -1)));
}

TEST_P(AtAnyPace, AUnitThatRecoversForAnHourAndFailsAgainIsOneFinding) {
  cooling_by(
      room, [](double minute) { return minute < 60 || (minute >= 120 && minute < 180) ? 1.5 : 5; }, 60);
  EXPECT_THAT(fired(Kind::unit_not_cooling, 300), ElementsAre(is_one(1, 15, within(240, 245))));
}

TEST_P(AtAnyPace, AGapThatSwingsAcrossItsLimitIsOneFinding) {
  cooling_by(
      room, [](double minute) { return std::fmod(minute, 30) < 14 ? 1.6 : 2.4; }, 60);
  EXPECT_THAT(fired(Kind::unit_not_cooling, 480), ElementsAre(is_one(1, within(15, 210), -1)));
}

TEST_P(AtAnyPace, TenMinutesOfASmallGapEachHourAreHealthy) {
  cooling_by(
      room, [](double minute) { return std::fmod(minute, 60) < 10 ? 1.5 : 3; }, 60);
  EXPECT_THAT(fired(Kind::unit_not_cooling, 480), IsEmpty());
}

// Days are too long for a poll every 5 s in a quick test.
struct OverDays : AtAnyPace {
  static constexpr std::time_t day = std::time_t{24} * 60;

  // Turns of 3 hours. In the first of each two the air follows `bad` until `mended`, and then it recovers.
  void rotate(int units, const Course& bad, double mended = 1e9) {
    room.config = room_of(units, "thresholds.return_air_temperature.warning_above = 30");
    const Course air_course = [bad, mended](double minute) {
      const double into = std::fmod(minute, 360);
      const double peak = minute - into < mended ? *bad(std::min(into, 180.0)) : 27;
      return std::lerp(peak, 27, std::clamp((into - 180) / 45, 0.0, 1.0)) + 0.1 * std::sin(minute);
    };
    for (std::size_t unit = 1; unit <= static_cast<std::size_t>(units); ++unit) room.with(unit, air, air_course);
    room.with(1, running, first_turn).with(2, running, second_turn);
  }
  const Course first_turn = [](double minute) { return std::fmod(minute, 360) < 180; };
  const Course second_turn = [](double minute) { return std::fmod(minute, 360) >= 180; };
  const Course climbing = through({{0, 27}, {60, 27.4}, {120, 29.2}, {180, 31.6}});
};
INSTANTIATE_TEST_SUITE_P(Seconds, OverDays, testing::Values(60, 900));

TEST_P(OverDays, AWeakUnitIsNamedOnceAfterItsThirdTurnAndUntilADayOfGoodOnes) {
  rotate(2, climbing, 2 * day);
  room.gap = {1500, 1900};
  EXPECT_THAT(fired(Kind::weak_unit, 4 * day),
              ElementsAre(is_one(1, within(900, 945), within(2 * day + 4L * 360 + 180, 2 * day + 4L * 360 + 195))));
}

TEST_P(OverDays, AUnitThatRunsThroughBothTurnsIsNotToBlame) {
  rotate(4, climbing);
  room.with(3, running, always(1));
  // It starts with the sound unit, and stops with the weak one.
  room.with(4, running, [](double minute) { return std::fmod(minute + 180, 720) < 360; });
  EXPECT_THAT(fired(Kind::weak_unit, 2 * day), ElementsAre(is_one(1, _, -1)));
}

TEST_P(OverDays, AWeakUnitIsNamedThoughItRunsOnBesideTheNextForAWhile) {
  room.config = room_of(3);
  const auto climb = through({{0, 27}, {120, 27.4}, {180, 28.8}, {200, 27}});
  for (const std::size_t unit : {1, 2, 3})
    room.with(unit, air, [climb](double minute) { return climb(std::fmod(minute, 360)); });
  room.with(1, running, [](double minute) { return std::fmod(minute, 360) < 205; });
  room.with(2, running, [](double minute) { return std::fmod(minute + 180, 360) < 205; });
  room.with(3, running, always(1));
  EXPECT_THAT(fired(Kind::weak_unit, day), ElementsAre(is_one(1, within(900, 960), -1)));
}

TEST_P(OverDays, BothUnitsOfAFixedPairAreNamed) {
  rotate(4, climbing);
  room.with(3, running, first_turn).with(4, running, second_turn);
  EXPECT_THAT(fired(Kind::weak_unit, day), ElementsAre(is_one(1, _, -1), is_one(3, _, -1)));
}

TEST_P(OverDays, ALesserUnitThatLevelsOffIsNotWeak) {
  rotate(2, through({{0, 27}, {60, 29.6}, {120, 30.4}, {180, 30.8}}));
  EXPECT_THAT(fired(Kind::weak_unit, 2 * day), IsEmpty());
}

TEST_P(OverDays, AirThatClimbsInEveryUnitsTurnBlamesNone) {
  room.config = room_of(2);
  for (const std::size_t unit : {1, 2}) room.with(unit, air, through({{0, 15}, {1440, 45}}));
  room.with(1, running, first_turn).with(2, running, second_turn);
  EXPECT_THAT(fired(Kind::weak_unit, day), IsEmpty());
}

TEST_P(OverDays, AWarningsThirdStartInADayStaysOnUntilSixCalmHours) {
  rotate(2, climbing, 2 * day);
  auto found = fired(Kind::threshold, 3 * day);
  std::erase_if(found, [](const Fired& one) { return one.unit != 1; });
  EXPECT_THAT(found, ElementsAre(_, _, is_one(1, within(850, 885), within(2 * day + 180, 2 * day + 240))));
}

TEST_P(OverDays, NeitherAnAlarmNorACriticalThresholdIsHeldBack) {
  const auto hot = [](double minute) { return std::fmod(minute, 180) < 60; };
  room.with(1, air, [hot](double minute) { return hot(minute) ? 36 : 24; }).with(1, filter, hot);
  EXPECT_THAT(fired(Kind::alarm, day - 60), SizeIs(8));
  const auto found = fired(Kind::threshold, day - 60);
  EXPECT_EQ(std::ranges::count(found, map::Severity::critical, &Fired::severity), 8);
  EXPECT_LE(std::ranges::count(found, map::Severity::warning, &Fired::severity), 3);
}

TEST_P(OverDays, ACoarseProbeMayRestAllNightButNotForDays) {
  const Course steps = [](double minute) {
    return minute < 3 * day && std::fmod(minute, day) < 600 ? 24 + std::fmod(std::floor(minute / 60), 2) : 24;
  };
  room.with(1, air, steps).with(1, supply, always(14));
  EXPECT_THAT(fired(Kind::readings_frozen, 6 * day), ElementsAre(is_one(1, within(4 * day, 5 * day), -1)));
}

TEST_P(OverDays, ACoarseProbeIsNotTakenForAFineOneInALogOfMeans) {
  // It rests at 24 or at 25, for an hour at first and then for five. The means between are of both.
  const auto first_day = through({{0, 24}, {60, 24}, {120, 25}, {180, 25}, {240, 24}});
  const auto second_day = through({{0, 24}, {300, 24}, {360, 25}, {660, 25}, {720, 24}});
  room.with(1, air, [=](double minute) {
    return minute < day ? first_day(std::fmod(minute, 240)) : second_day(std::fmod(minute, 720));
  });
  EXPECT_THAT(fired(Kind::readings_frozen, 2 * day), IsEmpty());
}

TEST(Replay, WhatHasNoColumnIsNotJudged) {
  Recording room{room_of(3, "", "[[group]]\nname = 'g'\ndevices = ['u1', 'u2', 'u3']\nmin_running = 2\n")};
  room.with(1, running, always(1)).with(2, running, [](double) { return std::nullopt; });
  for (const auto& row : health::kinds) EXPECT_THAT(room.fired(row.kind, 30, 60), IsEmpty()) << row.name;
}

}  // namespace
}  // namespace cooling::backtest
