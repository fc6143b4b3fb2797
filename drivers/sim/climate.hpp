// The heat of one room over days and years: a load that follows the clock, units that take turns, and the ways in
// which they fail. A cabinet or a chiller's loop is a room with one unit. Heat is counted in shares of the design load.
#pragma once

#include <array>
#include <cstdint>
#include <random>
#include <vector>

namespace cooling::sim {

enum class Failure : std::uint8_t {
  none,
  loss,         // every unit of the room stops
  weak,         // in the course of each turn the unit fades to 15 % of its share of the load
  mildly_weak,  // the same, to 48 %
  not_cooling,  // it runs, and cools next to nothing
  freeze        // its readings stand still
};
inline constexpr std::array failure_names{"none", "loss", "weak", "mildly-weak", "not-cooling", "freeze"};

class Climate {
 public:
  struct Cooler {
    bool modulates = true;  // otherwise a thermostat starts and stops its compressor
    double capacity = 0;
    double setpoint = 0;  // in kelvin above the usual air
    Failure failure = Failure::none;
    bool runs = false;
    double ran_seconds = 0;
    double demand = 0;  // from 0 to 1
    double chill = 0;   // how many kelvin colder than the room's air its own is
  };

  // With `on_duty` of the units running at a time, each for `turn_seconds`.
  Climate(const std::vector<bool>& modulating, std::size_t on_duty, double turn_seconds, std::uint32_t seed);

  // Lets at most a minute pass. The time is counted from a midnight in early summer.
  void advance(double to_seconds);

  // How many kelvin the air is above its usual temperature.
  double warmth() const { return air_; }
  Cooler& cooler(std::size_t index) { return coolers_[index]; }

 private:
  double load(double elapsed);
  double run(Cooler& cooler, double elapsed) const;

  std::vector<Cooler> coolers_;
  std::size_t on_duty_;
  double turn_seconds_;
  std::mt19937 random_;
  std::normal_distribution<double> normal_;
  double now_ = 0;
  double wander_ = 0;
  double air_ = 0;
  double walls_ = 0;  // and the racks, which take up heat slowly
};

}  // namespace cooling::sim
