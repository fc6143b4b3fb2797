// Every number and state of the manuals' tables: its address, sign, scale, unit, and whether and how far it may be
// written. The rows follow the manuals, not the maps.
#include <fmt/format.h>

#include <set>
#include <sstream>

#include "tests/unit/map/fixture.hpp"

namespace cooling::map {
namespace {

// "-10 °C" is what the bytes FF 9C show as. Then comes nothing for a read-only row, "limits" for a writable one without
// a range, the manual's range, our guard, or "protected".
std::string summary(const Point& point, double value) {
  auto text = number_text(value) + (point.unit.symbol.empty() ? "" : " " + point.unit.symbol);
  if (!point.write) return text;
  const auto& rule = *point.write;
  if (rule.is_protected || !rule.range) return text + (rule.is_protected ? ", protected" : ", limits");
  return fmt::format("{}, {}{}..{}", text, rule.range_is_guard ? "guard " : "", number_text(rule.range->min),
                     number_text(rule.range->max));
}

std::string numbered(const std::string& name, int count) {
  std::string names;
  for (int n = 1; n <= count; ++n) names += fmt::format(" {}_{}", name, n);
  return names;
}

class Rows {
 public:
  explicit Rows(const char* name) : map_(shipped(name)) {}
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;
  ~Rows() {
    for (const auto& point : map_.points) {
      if (point.is_number() || point.kind == Kind::state) {
        EXPECT_TRUE(met_.contains(point.name)) << map_.name << " has " << point.name << " too";
      }
    }
  }

  // Rows that follow one another from `first`; "-" skips one.
  void at(unsigned first, const std::string& shown, const std::string& names, const char* bytes = "FF 9C") {
    std::istringstream words(names);
    for (std::string name; words >> name; first += map_.dialect.byte_addressed ? 2 : 1) {
      if (name == "-") continue;
      const auto values = values_in(map_, read_at(first), hex(bytes));
      ASSERT_TRUE(values.contains(name)) << name << " at " << first;
      EXPECT_EQ(summary(point_of(map_, name), values.at(name)), shown) << name;
      met_.insert(name);
    }
  }

  // The states in the order of their codes, from 0.
  void states(unsigned address, const std::string& name, const std::string& expected, bool writable = false) {
    const auto& point = point_of(map_, name);
    std::string found;
    for (std::uint8_t code = 0; code < 20; ++code) {
      const bool first_byte = map_.dialect.byte_addressed && address % 2 == 0;
      const auto data = first_byte ? modbus::Bytes{code, 0} : modbus::Bytes{0, code};
      const auto* state = point.state_with_code(values_in(map_, read_at(address), data).at(name));
      found += state == nullptr ? " " : state->name + " ";
    }
    EXPECT_EQ(found.substr(0, found.find_last_not_of(' ') + 1), expected);
    EXPECT_EQ(point.write && !point.write->is_protected, writable) << name;
    met_.insert(name);
  }

 private:
  Read read_at(unsigned printed) const {
    if (map_.dialect.byte_addressed) return {Table::holding, static_cast<std::uint16_t>(printed & ~1U)};
    if (printed < 30000) return {Table::holding, static_cast<std::uint16_t>(printed)};
    return {printed < 40000 ? Table::input : Table::holding, static_cast<std::uint16_t>(printed % 10000 - 1)};
  }

  const Map& map_;
  std::set<std::string> met_;
};

void cybercool_analogue_rows(Rows& rows) {
  rows.at(30002, "-10 bar", numbered("discharge_pressure", 2));
  rows.at(30004, "-10 A", "humidifier_current");
  rows.at(30007, "-10", "condenser_fan_speed_1 condenser_fan_speed_2 humidifying_output");
  rows.at(30010, "-10 kg/h", "steam_production");
  rows.at(30012, "10 %RH", "return_air_humidity - active_humidity_setpoint", "00 64");
  rows.at(30013, "-10 °C", "return_air_temperature - active_temperature_setpoint supply_air_temperature");
  rows.at(30017, "-10 bar, protected", "high_pressure_limit high_pressure_warning_limit");
  rows.at(30019, "-10 °C, 0..3", "temperature_dead_band");
  rows.at(30020, "-10 %RH, 0..30", "humidity_differential");
  rows.at(30021, "-10 °C, 1..10", "temperature_differential");
  rows.at(
      30029, "-10 °C, limits",
      "forced_start_high_differential forced_start_low_differential forced_start_high_offset forced_start_low_offset");
  rows.at(30033, "-10 °C, 10..50", "high_temperature_limit - - low_temperature_limit");
  rows.at(30034, "-10 %RH, 20..80", "high_humidity_limit low_humidity_limit");
  rows.at(30037, "-10 %, 0..100", "steam_production_limit");
  rows.at(30038, "-10 %RH, guard 30..70", "humidity_setpoint -" + numbered("scheduled_humidity_setpoint", 4));
  rows.at(30039, "-10 °C, guard 17..32",
          "temperature_setpoint - - - -" + numbered("scheduled_temperature_setpoint", 4));
  rows.at(30055, "-10 %RH, 0..5", "humidity_dead_band");
}

void cybercool_whole_rows(Rows& rows) {
  rows.at(40130, "-100", "humidifier_conductivity");
  rows.states(40131, "humidifier_phase",
              "off soft_start starting_production running low_production stopping_production washing");
  rows.states(40132, "humidifier_state",
              "off undefined filling evaporating drain_starting draining drain_stopping stopped_by_alarm "
              "inactivity_drain pre_cleaning manual_drain stopped_by_alarm checking_water periodic_flush");
  rows.at(40142, "-100", "group_address");
  rows.states(40144, "unit_state", "on off_by_alarm off_by_bms off_by_schedule off_by_input off_by_keypad manual");
  rows.at(40145, "30000 h",
          "compressor_maintenance_threshold_1 - compressor_maintenance_threshold_2 - fan_maintenance_threshold - "
          "heater_maintenance_threshold_1 - heater_maintenance_threshold_2 - unit_maintenance_threshold",
          "00 1E");
  rows.at(40146, "65436 h",
          "compressor_run_time_1 - compressor_run_time_2 - fan_run_time - heater_run_time_1 - heater_run_time_2 - "
          "unit_run_time");
  rows.at(40157, "-100, limits", "rotation_days forced_start_high_delay forced_start_low_delay");
  rows.at(40160, "-100, 0..23", "rotation_hour" + numbered("humidity_schedule_hour", 4));
  rows.at(40165, "-100, 0..59", numbered("humidity_schedule_minute", 4) + " rotation_minute");
  rows.states(40170, "rotation_mode", "automatic schedule run_time", true);
  unsigned next = 40171;
  for (const auto* action : {"off", "on"}) {
    for (const auto* day : {"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"}) {
      rows.at(next++, "-100, 0..23", fmt::format("{}_{}_hour", day, action));
      rows.at(next++, "-100, 0..59", fmt::format("{}_{}_minute", day, action));
    }
  }
  rows.at(40199, "-100", "rotation_interval");
  rows.at(40200, "65436",
          "compressor_starts_1 compressor_starts_2 fan_starts heater_starts_1 heater_starts_2 humidifier_starts "
          "unit_starts");
  rows.at(40207, "-100, 0..23", numbered("temperature_schedule_hour", 4));
  rows.at(40211, "-100, 0..59", numbered("temperature_schedule_minute", 4));
  rows.states(40215, "group_unit_mode_1", "rotating not_rotating", true);
  for (unsigned n = 2; n <= 8; ++n) {
    rows.states(40214 + n, fmt::format("group_unit_mode_{}", n), "rotating not_rotating absent", true);
  }
  rows.at(40223, "-100, limits", "standby_unit_count");
}

TEST(VendorNumbers, CyberCool) {
  Rows air("airsys-cybercool");
  Rows water("airsys-cybercool-water");
  for (auto* rows : {&air, &water}) {
    cybercool_analogue_rows(*rows);
    cybercool_whole_rows(*rows);
  }
  water.at(30048, "-10 °C, limits", "free_cooling_differential free_cooling_limit");
  water.at(30050, "-10, limits", "fresh_air_damper_minimum");
  water.at(30051, "-10", "cooling_damper fresh_air_damper heating_damper");
  water.at(30054, "-10 °C", "outdoor_temperature");
}

void crac_v2_rows(Rows& rows, const std::string& at_6e38, const std::string& at_6e39) {
  rows.states(0x2461, "climate_quadrant", "warm_humid cold_humid warm_dry cold_dry");
  rows.at(0x6100, "-10 °C", "return_air_temperature - site_temperature");
  rows.at(0x6102, "10 %RH", "return_air_humidity - site_humidity", "00 64");
  rows.states(0x6181, "unit_state", "off on");
  rows.states(0x6182, "schedule_mode", "normal setback");
  rows.at(0x6200, "-100, 1..24", "duty_unit_count standby_unit_count");
  rows.at(0x6204, "-10 °C, 10..30", "temperature_setpoint");
  rows.at(0x6206, "-10 °C, 15..37", "high_temperature_limit");
  rows.at(0x6208, "-10 °C, 7..30", "low_temperature_limit");
  rows.at(0x620A, "-10 %RH, 30..80", "humidity_setpoint");
  rows.at(0x620C, "-10 %RH, 50..90", "high_humidity_limit");
  rows.at(0x620E, "-10 %RH, 20..50", "low_humidity_limit");
  rows.at(0x600C, "-10 °C", "main_temperature");
  rows.at(0x601C, "-10 °C", "auxiliary_temperature");
  rows.at(0x602C, "10 %RH", "main_humidity", "00 64");
  rows.at(0x603C, "10 %RH", "auxiliary_humidity", "00 64");
  rows.at(0x608C, "-100", "voltage_deviation");
  rows.at(0x609C, "-10 °C", "outdoor_temperature");
  rows.at(0x6E36, "100 %", "fan_speed " + at_6e38 + " dehumidifying_output", "64 32");
  rows.at(0x6E39, "50 %", at_6e39 + " humidifying_output", "64 32");
}

TEST(VendorNumbers, CracV2) {
  Rows single("crac-v2-single");
  crac_v2_rows(single, "cooling_output", "heating_output");
  single.at(0x604C, "-10 bar", "discharge_pressure");
  single.at(0x605C, "-10 bar", "suction_pressure");

  Rows dual("crac-v2-dual");
  crac_v2_rows(dual, "cooling_output", "heating_output");
  dual.at(0x604C, "-10 bar", "discharge_pressure_1");
  dual.at(0x605C, "-10 bar", "suction_pressure_1");
  dual.at(0x606C, "-10 bar", "discharge_pressure_2");
  dual.at(0x607C, "-10 bar", "suction_pressure_2");

  Rows water("crac-v2-chilled-water");
  crac_v2_rows(water, "water_valve_output_1", "water_valve_output_2");
  water.at(0x604C, "-10", "supply_air_pressure_1");
  water.at(0x605C, "-10 bar", "water_pressure_1");
  water.at(0x606C, "-10", "supply_air_pressure_2");
  water.at(0x607C, "-10 bar", "water_pressure_2");
}

TEST(VendorNumbers, Chiller) {
  Rows rows("airsys-chiller");
  for (const auto& [start, channel] : {std::pair{0U, 1}, {9U, 2}}) {
    rows.at(start + 1, "-10 °C, guard 5..40", fmt::format("temperature_setpoint_{}", channel));
    rows.at(start + 2, "-10", fmt::format("pump_frequency_setpoint_{0} - - - external_temperature_{0}", channel));
    rows.at(start + 3, "-10 °C", fmt::format("return_water_temperature_{0} supply_water_temperature_{0}", channel));
    rows.at(start + 5, "-10 L/min", fmt::format("flow_{}", channel));
  }
}

TEST(VendorNumbers, CoolRow) {
  Rows rows("iteaq-coolrow5000");
  rows.at(40001, "-10 °C",
          "return_air_temperature - supply_air_temperature_1 supply_air_temperature_2 - - discharge_temperature "
          "suction_temperature");
  rows.at(40002, "10 %RH", "return_air_humidity", "00 64");
  rows.at(40005, "10 bar", "discharge_pressure suction_pressure", "00 64");
  rows.states(
      40013, "unit_state",
      "off_by_keypad off_by_input standby off_by_bms power_protection airflow_protection compressor_protection on");
  rows.at(40014, "-10 °C", numbered("remote_temperature", 16));
  rows.at(40030, "-10 °C, 15..32", "supply_air_temperature_setpoint - remote_temperature_setpoint");
  rows.at(40031, "-10 °C, 18..40", "return_air_temperature_setpoint");
  rows.at(40033, "-10 %RH, 20..60", "humidity_setpoint");
  rows.at(40039, "10 %", "fan_speed", "00 64");
}

TEST(VendorNumbers, Et2017) {
  Rows rows("et2017");
  rows.at(0x00, "-10 °C", "return_air_temperature indoor_coil_temperature outdoor_coil_temperature");
  rows.at(0x03, "-100", "compressor_speed fan_speed condenser_fan_speed - - compressor_current compressor_voltage");
  rows.at(0x06, "65436", "temperature_alarm_word system_alarm_word");
  rows.states(0x0A, "unit_state", "standby on");
  rows.states(0x0B, "operating_mode", "idle cooling heating");
  rows.at(0x20, "-10 °C, guard 15..45", "temperature_setpoint");
  rows.at(0x21, "-10 °C, limits",
          "cooling_differential heating_setpoint heating_differential ventilation_setpoint high_temperature_limit "
          "low_temperature_limit");
  rows.at(0x27, "-100, protected", "hydrogen_purge_interval hydrogen_purge_duration");
  rows.at(0x29, "-100, limits", "compressor_speed_limit fan_speed_limit condenser_fan_speed_limit");
  rows.at(0x2E, "255, protected", "modbus_address", "00 FF");
  rows.states(0x2F, "baud_rate", "baud_2400 baud_4800 baud_9600 baud_19200");
}

}  // namespace
}  // namespace cooling::map
