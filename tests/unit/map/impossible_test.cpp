// Numbers that are absent though a site's map has no `valid` or `invalid` for them.
#include "drivers/map/impossible.hpp"

#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

using testing::HasSubstr;

Point number(const char* unit, Type type, double divide = 10, Kind kind = Kind::measurement) {
  Point point;
  point.kind = kind;
  point.type = type;
  point.unit = find_unit(unit);
  point.divide = divide;
  return point;
}

TEST(Impossible, AMarkerIsAbsentInAnyUnitAndScale) {
  for (const auto& point : {number("°C", Type::int16), number("°F", Type::int16, 100), number("%RH", Type::int16),
                            number("bar", Type::int16), number("°C", Type::int16, 10, Kind::setting)}) {
    for (const std::uint64_t bits : {0x7FFFU, 0x8000U}) EXPECT_FALSE(decode(point, bits)) << point.unit.symbol;
  }
  EXPECT_FALSE(decode(number("°C", Type::uint8, 1), 0xFF));
  EXPECT_FALSE(decode(number("°C", Type::int32), 0x7FFFFFFF));
  EXPECT_FALSE(decode(number("A", Type::uint16), 0xFFFF));
  EXPECT_THAT(why_left_out(number("°C", Type::int16), 0x7FFF).en, HasSubstr("0x7FFF marks no reading"));
}

TEST(Impossible, TheEndOfARegistersRangeIsAMarkerEvenIfSuchAValueExists) {
  for (const auto* unit : {"V", "kW", "L/min"}) EXPECT_FALSE(decode(number(unit, Type::uint16), 0xFFFF)) << unit;
  auto pressure = number("Pa", Type::int16, 1);
  EXPECT_FALSE(decode(pressure, 0x7FFF));
  pressure.valid = {0, 40000};
  EXPECT_EQ(decode(pressure, 0x7FFF), (Sample{32767, 32767}));
}

TEST(Impossible, ANegativeNumberReadAsUnsignedIsAbsentAndNamed) {
  const auto point = number("°C", Type::uint16);
  EXPECT_FALSE(decode(point, 0xFFC9));
  EXPECT_FALSE(decode(number("bar", Type::uint16), 0xFFFD));
  EXPECT_THAT(why_left_out(point, 0xFFC9).en, HasSubstr("0xFFC9 would be 6548.1 °C; it is probably -5.5 °C"));
}

TEST(Impossible, AValidRangeWidensTheLimitsOnlyAsFarAsAProbeCanRead) {
  auto point = number("°C", Type::int16);
  EXPECT_FALSE(decode(point, 4000));
  point.valid = {-4000, 4000};
  EXPECT_EQ(decode(point, 4000), (Sample{4000, 400}));
  EXPECT_FALSE(decode(point, 9999));
  EXPECT_FALSE(decode(number("%RH", Type::int16), 1001));
}

TEST(Impossible, WhatAProbeCanReadStays) {
  EXPECT_EQ(decode(number("°C", Type::int16), 0xFFFF), (Sample{-1, -0.1}));
  EXPECT_EQ(decode(number("°C", Type::int16), 1800), (Sample{1800, 180}));
  EXPECT_EQ(decode(number("°C", Type::uint16, 1000), 0x7FFF), (Sample{32767, 32.767}));
  EXPECT_EQ(decode(number("%RH", Type::int16), 1000), (Sample{1000, 100}));
  EXPECT_EQ(decode(number("h", Type::uint16, 1), 0x7FFF), (Sample{32767, 32767}));
}

}  // namespace
}  // namespace cooling::map
