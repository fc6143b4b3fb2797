#include "drivers/sim/climate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cooling::sim {
namespace {

constexpr double hour = 3600;
constexpr double day = 24 * hour;

// Without cooling the air rises by about 4 K in the first half hour, and then by 1 K an hour with the walls, as small
// equipment rooms do.
constexpr double air_kelvin_a_second = 0.3 / 60;
constexpr double walls_kelvin_a_second = 1.2 / hour;
constexpr double kelvin_from_air_to_walls = 5.5;
constexpr double kelvin_from_walls_to_outside = 40;

constexpr double proportional_band_kelvin = 3;
constexpr double thermostat_band_kelvin = 1.5;
constexpr double chill_at_full_demand = 12;
constexpr double coil_seconds = 90;

// The share of its capacity that a unit still has. A weak one fades as its coil ices or its condenser heats up.
double soundness(const Climate::Cooler& cooler) {
  const double faded = std::min(1.0, cooler.ran_seconds / (3 * hour));
  switch (cooler.failure) {
    case Failure::weak: return std::lerp(1.0, 0.15 / cooler.capacity, faded);
    case Failure::mildly_weak: return std::lerp(1.0, 0.48 / cooler.capacity, faded);
    case Failure::not_cooling: return 0.1;
    default: return 1;
  }
}

}  // namespace

Climate::Climate(const std::vector<bool>& modulating, std::size_t on_duty, double turn_seconds, std::uint32_t seed)
    : on_duty_(on_duty), turn_seconds_(turn_seconds), random_(seed) {
  // Units are unequal, and the least can only just carry a summer's afternoon.
  std::uniform_real_distribution<double> capacity(1.1, 1.6);
  std::uniform_real_distribution<double> setpoint(-0.7, 0.7);
  for (const bool modulates : modulating)
    coolers_.push_back({.modulates = modulates, .capacity = capacity(random_), .setpoint = setpoint(random_)});
}

double Climate::load(double elapsed) {
  constexpr double wander_seconds = hour;
  constexpr double turn = 2 * std::numbers::pi;
  wander_ += 0.05 * std::sqrt(2 * elapsed / wander_seconds) * normal_(random_) - wander_ * elapsed / wander_seconds;
  return 0.8 + 0.14 * std::cos(turn * (now_ - 15 * hour) / day) + 0.08 * std::cos(turn * (now_ / day - 45) / 365) +
         wander_;
}

// Gives the heat that it removes, as a share of what one unit on duty should.
double Climate::run(Cooler& cooler, double elapsed) const {
  cooler.ran_seconds = cooler.runs ? cooler.ran_seconds + elapsed : 0;
  const double error = air_ - cooler.setpoint;
  if (!cooler.runs) {
    cooler.demand = 0;
  } else if (cooler.modulates) {
    cooler.demand = std::clamp(0.6 + error / proportional_band_kelvin, 0.0, 1.0);
  } else if (std::abs(error) > thermostat_band_kelvin / 2) {
    cooler.demand = error > 0 ? 1 : 0;
  }
  cooler.chill += (cooler.demand * soundness(cooler) * chill_at_full_demand - cooler.chill) * elapsed / coil_seconds;
  return cooler.capacity * cooler.chill / chill_at_full_demand;
}

void Climate::advance(double to_seconds) {
  const double elapsed = to_seconds - now_;
  now_ = to_seconds;
  const auto count = coolers_.size();
  const auto first_on_duty = static_cast<std::size_t>(now_ / turn_seconds_) * on_duty_;
  const bool lost = std::ranges::count(coolers_, Failure::loss, &Cooler::failure) > 0;
  double removed = 0;
  for (std::size_t place = 0; place < count; ++place) {
    auto& cooler = coolers_[(first_on_duty + place) % count];
    cooler.runs = place < on_duty_ && !lost;
    removed += run(cooler, elapsed) / static_cast<double>(on_duty_);
  }
  const double into_walls = (air_ - walls_) / kelvin_from_air_to_walls;
  // A room of sensors alone is cooled by something that we do not see.
  if (count == 0) removed = 0.8 + air_ / proportional_band_kelvin;
  air_ += (load(elapsed) - removed - into_walls) * air_kelvin_a_second * elapsed;
  walls_ += (into_walls - walls_ / kelvin_from_walls_to_outside) * walls_kelvin_a_second * elapsed;
}

}  // namespace cooling::sim
