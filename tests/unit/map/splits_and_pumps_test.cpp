// Raw registers as the documents describe them, at their wire addresses.
#include <gmock/gmock.h>

#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

using testing::Contains;
using testing::IsSupersetOf;
using testing::Key;
using testing::Not;
using testing::Pair;

TEST(Intesis, EachFormOfTemperatureIsReadByItsOwnMapAlone) {
  const std::map<std::string, std::pair<std::string, double>> forms{
      {"intesis-c10", {"00 F5", 24.5}}, {"intesis-c", {"00 18", 24}}, {"intesis-f", {"00 4C", 76}}};
  for (const auto& [map, unused] : forms) {
    for (const auto& [owner, form] : forms) {
      const auto expected = owner == map ? Values{{"return_air_temperature", form.second}} : Values{};
      EXPECT_EQ(values_in(shipped(map), {Table::holding, 5, 1}, hex(form.first)), expected) << map << ", " << owner;
    }
    EXPECT_THAT(values_in(shipped(map), {Table::holding, 4, 2}, hex("80 00 80 5A")), testing::IsEmpty());
  }
}

TEST(Intesis, TellsALostIndoorUnitFromAnErrorAndHeatingFromCooling) {
  const auto& map = shipped("intesis-c10");
  EXPECT_THAT(values_in(map, {Table::holding, 10, 2}, hex("00 00 FF FF")), Contains(Pair("indoor_unit_lost", 1)));
  EXPECT_EQ(values_in(map, {Table::holding, 10, 2}, hex("00 01 05 16")),
            (Values{{"system_alarm", 1}, {"error_code", 1302}, {"indoor_unit_lost", 0}}));
  EXPECT_THAT(values_in(map, {Table::holding, 1, 1}, hex("00 04")), Contains(Pair("not_set_to_cool", 0)));
  EXPECT_THAT(values_in(map, {Table::holding, 1, 1}, hex("00 03")), Contains(Pair("not_set_to_cool", 1)));
}

TEST(Daikin, CountsHundredthsAndCoolsAtMode3) {
  const auto& map = shipped("daikin-ekmbpp1");
  EXPECT_EQ(values_in(map, {Table::input, 20, 4}, hex("00 02 00 00 00 FF 09 7E")),
            (Values{{"indoor_unit_count", 2},
                    {"indoor_unit_lost", 0},
                    {"system_alarm", 0},
                    {"error_code", 255},
                    {"waiting_for_data", 0},
                    {"return_air_temperature", 24.3}}));
  EXPECT_THAT(values_in(map, {Table::input, 22, 1}, hex("38 30")), Contains(Pair("waiting_for_data", 1)));
  EXPECT_EQ(values_in(map, {Table::holding, 3, 3}, hex("00 03 00 00 00 01")),
            (Values{{"selected_mode", 3}, {"not_set_to_cool", 0}, {"running", 1}}));
}

TEST(PumpingUnit, ReadsItsCoolantAndTakesBit12ForALeak) {
  const auto& map = shipped("ocp-rpu");
  const auto coolant = values_in(map, {Table::holding, 0x9000, 3}, hex("FF FF 01 91 01 CC"));
  EXPECT_THAT(coolant, IsSupersetOf({Pair("supply_water_temperature", 40.1), Pair("return_water_temperature", 46.0)}));
  EXPECT_THAT(coolant, Not(Contains(Key("flow"))));
  const auto bits = values_in(map, {Table::holding, 0x9201, 2}, hex("02 80 10 00"));
  EXPECT_THAT(bits, IsSupersetOf(
                        {Pair("running", 0), Pair("flow_loss", 1), Pair("water_leak_13", 1), Pair("water_leak_9", 0)}));
  EXPECT_EQ(point_of(map, "water_leak_13").role, Role::hazard);
}

}  // namespace
}  // namespace cooling::map
