// The frames that the five manuals print, with what the manuals say that they mean.
#include "drivers/map/planner.hpp"
#include "drivers/map/write_frames.hpp"
#include "drivers/modbus/framing.hpp"
#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

using modbus::framed;
using modbus::Outcome;

modbus::Request request_in(const std::string& frame) {
  const auto bytes = hex(frame);
  EXPECT_TRUE(modbus::crc_fits(bytes)) << frame;
  return modbus::parse_request(modbus::ByteView(bytes).first(bytes.size() - 2)).value();
}

modbus::Reply reply_to(const char* map, const std::string& request, const std::string& reply) {
  return find_rtu_reply(hex(reply), request_in(request), shipped(map).dialect.quirks, {.last_look = true}).reply;
}

Values meaning(const char* map, const std::string& request, const std::string& reply) {
  const auto asked = request_in(request);
  const auto answer = reply_to(map, request, reply);
  if (answer.outcome != Outcome::ok) throw std::runtime_error(describe(answer));
  return values_in(shipped(map), {table_of(asked.function), asked.address, asked.count}, answer.data);
}

Values without_zeros(Values values) {
  std::erase_if(values, [](const auto& entry) { return entry.second == 0; });
  return values;
}

std::string write_frame(const char* name, const std::string& point_name, double value) {
  const auto& point = point_of(shipped(name), point_name);
  const auto request = write_request(shipped(name).dialect, point, 1, std::get<std::uint64_t>(encode(point, value)));
  return modbus::to_hex(modbus::rtu_frame(message(request)));
}

std::string with_crc(const char* message) { return modbus::to_hex(modbus::rtu_frame(hex(message))); }

std::string first_poll(const char* map, Table table) {
  for (const auto& planned : plan_polls(shipped(map), {})) {
    if (planned.read.table == table) return modbus::to_hex(modbus::rtu_frame(message(read_request(1, planned.read))));
  }
  return "none";
}

TEST(PrintedFrames, CyberCoolIsPolledWithTheManualsRequest) {
  EXPECT_EQ(first_poll("airsys-cybercool-water", Table::discrete), "01 02 00 01 00 5A A9 F1");
}

// The manual prints no CRC, and a byte count that is wrong.
TEST(PrintedFrames, CyberCoolSampleIsACoolingUnitThatLacksWater) {
  const std::string data = " 02 00 66 CF 00 00 00 00 00 02 54 00";
  const auto values = meaning("airsys-cybercool-water", "01 02 00 01 00 5A A9 F1", framed("01 02 0C" + data));
  EXPECT_EQ(values.size(), 89U);
  Names set;
  for (const auto& entry : without_zeros(values)) set.push_back(entry.first);
  EXPECT_THAT(set, testing::UnorderedElementsAre(
                       "cooling_mode", "compressor_running_1", "compressor_running_2", "dehumidifying_valve_1",
                       "dehumidifying_valve_2", "alarm_relay", "fan_running", "liquid_line_valve_1",
                       "liquid_line_valve_2", "fan_mode", "general_alarm", "humidifier_no_water",
                       "forced_start_enabled", "on_off_schedule_enabled", "condenser_pump_enabled"));
  EXPECT_FALSE(reply_to("airsys-cybercool", "01 02 00 01 00 5A A9 F1", framed("01 02 90" + data)).answered());
}

TEST(PrintedFrames, CyberCoolInputsAreWrittenAsCoilsAndHoldingRegisters) {
  EXPECT_EQ(write_frame("airsys-cybercool", "power", 1), with_crc("01 05 00 52 FF 00"));
  EXPECT_EQ(write_frame("airsys-cybercool", "power", 0), with_crc("01 05 00 52 00 00"));
  EXPECT_EQ(write_frame("airsys-cybercool", "temperature_setpoint", 22.3), with_crc("01 06 00 26 00 DF"));
}

TEST(PrintedFrames, CracV2ReadsTwoWordsAtByteAddresses) {
  for (const auto* map : {"crac-v2-single", "crac-v2-dual", "crac-v2-chilled-water"}) {
    EXPECT_EQ(meaning(map, "01 03 61 00 00 02 DB F7", "01 03 04 00 85 02 01 2B 7A"),
              (Values{{"return_air_temperature", 13.3}, {"return_air_humidity", 51.3}}));
  }
}

TEST(PrintedFrames, WritesAreSentAndAcknowledgedAsPrinted) {
  using PrintedWrite = std::tuple<const char*, const char*, double, const char*>;
  for (const auto& [map, point, value, frame] :
       {PrintedWrite{"crac-v2-dual", "power", 0, "01 06 61 80 00 00 97 DE"},
        {"crac-v2-dual", "power", 1, "01 06 61 80 01 00 96 4E"},
        {"crac-v2-dual", "temperature_setpoint", 24.8, "01 06 62 04 00 F8 D6 31"},
        {"airsys-chiller", "power_2", 1, "01 06 00 09 00 01 98 08"},
        {"airsys-chiller", "temperature_setpoint_1", 30, "01 06 00 01 01 2C D8 47"}}) {
    EXPECT_EQ(write_frame(map, point, value), frame);
    EXPECT_EQ(reply_to(map, frame, frame).outcome, Outcome::ok) << frame;
  }
}

TEST(PrintedFrames, ChillerSampleHasChannelOneOutOfCoolant) {
  EXPECT_EQ(first_poll("airsys-chiller", Table::holding), "01 03 00 00 00 10 44 06");
  const auto values = meaning("airsys-chiller", "01 03 00 00 00 10 44 06",
                              "01 03 20 00 01 01 2C 02 58 00 C8 01 90 00 96 00 00 00 01 00 08 00 00 00 00 00 00 01 04 "
                              "01 C2 00 A0 00 00 1D 51");
  EXPECT_EQ(values.size(), 34U);
  EXPECT_EQ(without_zeros(values), (Values{{"power_1", 1},
                                           {"temperature_setpoint_1", 30},
                                           {"pump_frequency_setpoint_1", 60},
                                           {"return_water_temperature_1", 20},
                                           {"supply_water_temperature_1", 40},
                                           {"flow_1", 15},
                                           {"general_alarm_1", 1},
                                           {"coolant_empty_1", 1},
                                           {"return_water_temperature_2", 26},
                                           {"supply_water_temperature_2", 45},
                                           {"flow_2", 16}}));
}

TEST(PrintedFrames, ChillerFunction16RequestHasAWrongCrcAndItsRepliesAreRight) {
  EXPECT_EQ(modbus::rtu_request_length(hex("01 10 01 8E 00 01 02 00 00 69 BE")), 0U);
  const std::string request = "01 10 01 8E 00 01 02 00 00 A8 7E";
  EXPECT_EQ(reply_to("airsys-chiller", request, "01 10 01 8E 00 01 60 1E").outcome, Outcome::ok);
  EXPECT_EQ(describe(reply_to("airsys-chiller", request, "01 90 01 8D C0")), "exception 1 (illegal function)");
}

TEST(PrintedFrames, CoolRowPowerOffSendsFF00) {
  EXPECT_EQ(write_frame("iteaq-coolrow5000", "power", 0), with_crc("01 06 00 21 FF 00"));
  EXPECT_EQ(write_frame("iteaq-coolrow5000", "power", 1), with_crc("01 06 00 21 00 00"));
}

TEST(PrintedFrames, CoolRowReplyIsSignedAndEndsInSyncBytes) {
  EXPECT_EQ(
      meaning("iteaq-coolrow5000", framed("01 03 00 00 00 02"), framed("01 03 04 FE 70 03 E8") + "01 83 02 C0 F1"),
      (Values{{"return_air_temperature", -40}, {"return_air_humidity", 100}}));
}

TEST(PrintedFrames, Et2017ReadExampleIsFramedRight) {
  EXPECT_EQ(reply_to("et2017", "01 03 00 00 00 03 05 CB", "01 03 06 00 FA 01 31 00 41 69 62").data,
            hex("00 FA 01 31 00 41"));
}

TEST(PrintedFrames, Et2017StatusRepliesCountWithThePrintedCrcAndTheRightOne) {
  const auto request = write_frame("et2017", "power", 1);
  EXPECT_EQ(request, with_crc("01 06 00 10 00 01"));
  for (const auto* reply : {"01 06 02 00 00 BC C0", "01 06 02 00 00 B8 88", request.c_str()}) {
    EXPECT_EQ(reply_to("et2017", request, reply).outcome, Outcome::ok) << reply;
  }
  for (const auto* reply : {"01 06 02 FF FF BD 70", "01 06 02 FF FF B9 38"}) {
    EXPECT_EQ(describe(reply_to("et2017", request, reply)), "the unit refused") << reply;
  }
  EXPECT_FALSE(reply_to("et2017", request, "FF FF").answered());
}

}  // namespace
}  // namespace cooling::map
