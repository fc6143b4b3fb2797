#include "drivers/map/family.hpp"

namespace cooling::map {
namespace {

// In the order of `Quantity`.
constexpr std::array<Family, 12> measurements{{
    {"cooling_value", "A count, or a measurement of another or an unstated unit, as the panel shows it."},
    {"cooling_temperature_celsius", "A measured temperature.", true},
    {"cooling_humidity_ratio", "A measured relative humidity, from 0 to 1.", true},
    {"cooling_output_ratio", "The output of a fan, valve or other component, from 0 to 1.", true},
    {"cooling_pressure_pascals", "A measured pressure.", true},
    {"cooling_runtime_seconds", "How long a component has run.", true},
    {"cooling_flow_liters_per_minute", "A measured flow.", true},
    {"cooling_current_amperes", "A measured current.", true},
    {"cooling_voltage_volts", "A measured voltage.", true},
    {"cooling_power_watts", "A measured power.", true},
    {"cooling_frequency_hertz", "A measured frequency.", true},
    {"cooling_speed_rpm", "A measured speed of rotation.", true},
}};
constexpr Family setting_celsius{"cooling_setting_celsius", "A temperature setting.", true};
constexpr Family setting_ratio{"cooling_setting_ratio", "A humidity or output setting, from 0 to 1.", true};
constexpr Family setting_pascals{"cooling_setting_pascals", "A pressure setting.", true};
constexpr Family setting_seconds{"cooling_setting_seconds", "A time setting.", true};
constexpr Family setting_value{"cooling_setting_value",
                               "A setting of another or an unstated unit, as the panel shows it."};
constexpr Family status_family{"cooling_status", "1 while a component runs, an input is closed or an option is on."};
constexpr Family state_family{"cooling_state", "1 for the state that the point is in, 0 for its other states."};
constexpr Family alarm_family{"cooling_alarm", "1 while the unit raises the alarm."};
constexpr Family clock_family{"cooling_clock_timestamp_seconds",
                              "The controller's clock, read in the host's time zone."};

const Family& setting_family(Quantity quantity) {
  switch (quantity) {
    case Quantity::temperature: return setting_celsius;
    case Quantity::humidity:
    case Quantity::share: return setting_ratio;
    case Quantity::pressure: return setting_pascals;
    case Quantity::time: return setting_seconds;
    default: return setting_value;
  }
}

}  // namespace

const Family& family_of(const Point& point) {
  switch (point.kind) {
    case Kind::measurement: return measurements.at(static_cast<std::size_t>(point.unit.quantity));
    case Kind::setting: return setting_family(point.unit.quantity);
    case Kind::state: return state_family;
    case Kind::alarm: return alarm_family;
    case Kind::clock: return clock_family;
    default: return status_family;
  }
}

}  // namespace cooling::map
