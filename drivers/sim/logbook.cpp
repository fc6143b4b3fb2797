#include "drivers/sim/logbook.hpp"

#include <fmt/format.h>

#include <cmath>
#include <deque>

#include "drivers/map/codec.hpp"
#include "drivers/text/time_text.hpp"

namespace cooling::sim {
namespace {

using map::Role;

// What a point shows of its room and its unit.
enum class Shows : std::uint8_t { air, chilled_air, humidity, running, cooling, demand };

std::optional<Shows> shown_by(const map::Point& point) {
  const auto name = map::without_instance(point.name);
  if (point.role == Role::room_air || point.role == Role::supply_water) return Shows::air;
  if (point.role == Role::supply_air || point.role == Role::coil) return Shows::chilled_air;
  if (point.role == Role::running) return Shows::running;
  if (point.role == Role::cooling) return Shows::cooling;
  if (point.kind != map::Kind::measurement) return std::nullopt;
  if (name == "return_air_humidity" || name == "humidity") return Shows::humidity;
  if (name == "cooling_output" || name == "water_valve_output" || name == "compressor_speed") return Shows::demand;
  return std::nullopt;
}

// A unit that reports a compressor as on or off, and no output, is taken to have a thermostat.
bool modulates(const map::Map& map) {
  return map.instances("compressor_running", map::Kind::status).empty() ||
         std::ranges::any_of(map.points, [](const auto& point) { return shown_by(point) == Shows::demand; });
}

double usual_air(const map::Map& map) {
  if (map.main_temperatures.empty()) return 23;
  const auto& point = map.points[map.main_temperatures.front()];
  return point.typical ? point.unit.to_base(*point.typical) : 23;
}

struct Logged {
  Climate* climate = nullptr;
  std::optional<std::size_t> cooler;  // a sensor is none
  double usual_air = 0;
  std::vector<std::pair<const map::Point*, Shows>> points;
  std::string cells;  // of the last row
};

class Logbook {
 public:
  explicit Logbook(const LogbookPlan& plan) : plan_(&plan), units_(plan.units.size()), random_(plan.seed) {
    std::map<std::pair<std::string, std::size_t>, std::vector<std::size_t>> rooms;
    for (std::size_t i = 0; i < units_.size(); ++i) {
      const auto& map = *plan.units[i].map;
      const bool shares_air = map.equipment == map::Equipment::room || map.equipment == map::Equipment::sensor;
      rooms[{plan.units[i].room, shares_air ? 0 : i + 1}].push_back(i);
      units_[i].usual_air = usual_air(map);
      for (const auto& point : map.points) {
        if (const auto shows = shown_by(point)) units_[i].points.emplace_back(&point, *shows);
      }
    }
    for (const auto& room : rooms) add_room(room.second);
  }

  std::string header() const {
    std::string line = "time";
    for (std::size_t i = 0; i < units_.size(); ++i) {
      std::string name;
      for (const char c : plan_->units[i].name) name.append(c == '"' ? 2 : 1, c);
      const auto* quote = name.find_first_of("\",") == std::string::npos ? "" : "\"";
      for (const auto& entry : units_[i].points) line += fmt::format(",{0}{1}/{2}{0}", quote, name, entry.first->name);
    }
    return line + '\n';
  }

  void advance(Duration to) {
    const auto failed_for = to - plan_->fails_after;
    const bool fails = failed_for >= Duration{} && failed_for < plan_->fails_for.value_or(Duration::max());
    failure_ = fails ? plan_->failure : Failure::none;
    if (const auto& failing = units_[plan_->failing_unit]; failing.cooler)
      failing.climate->cooler(*failing.cooler).failure = failure_;
    for (auto& climate : climates_) climate.advance(seconds(to));
  }

  std::string row(Duration at) {
    auto line = text::time_text(plan_->from + std::chrono::duration_cast<std::chrono::seconds>(at).count());
    for (std::size_t i = 0; i < units_.size(); ++i) {
      auto& unit = units_[i];
      if (failure_ != Failure::freeze || i != plan_->failing_unit || unit.cells.empty()) {
        unit.cells.clear();
        for (const auto& [point, shows] : unit.points)
          map::append_number(unit.cells += ',', reading(unit, *point, shows));
      }
      line += unit.cells;
    }
    return line + '\n';
  }

 private:
  void add_room(const std::vector<std::size_t>& members) {
    std::vector<bool> modulating;
    std::size_t on_duty = 0;
    for (const auto member : members) {
      const auto& unit = plan_->units[member];
      if (!unit.map->cools()) continue;
      units_[member].cooler = modulating.size();
      modulating.push_back(modulates(*unit.map));
      on_duty = std::max(on_duty, unit.on_duty);
    }
    on_duty = std::min(on_duty == 0 ? (modulating.size() + 1) / 2 : on_duty, modulating.size());
    auto& climate = climates_.emplace_back(modulating, on_duty, seconds(plan_->turn), random_());
    for (const auto member : members) units_[member].climate = &climate;
  }

  double reading(const Logged& unit, const map::Point& point, Shows shows) {
    const auto cooler = unit.cooler ? unit.climate->cooler(*unit.cooler) : Climate::Cooler{};
    const double warmth = unit.climate->warmth();
    const auto probe = [&](double value, double step) {
      return std::round((value + 0.06 * noise_(random_)) / step) * step;
    };
    switch (shows) {
      case Shows::running: return cooler.runs ? 1 : 0;
      case Shows::cooling: return cooler.demand > 0 ? 1 : 0;
      case Shows::demand: return std::round(cooler.demand * (point.unit.quantity == map::Quantity::share ? 100 : 4000));
      case Shows::humidity: return std::round(point.typical.value_or(45) * std::exp(-0.058 * warmth));
      default: break;
    }
    const double celsius = unit.usual_air + warmth - (shows == Shows::chilled_air ? cooler.chill : 0);
    return map::nearest_step(point, point.unit.from_base(probe(celsius, plan_->probe_step)));
  }

  const LogbookPlan* plan_;
  std::vector<Logged> units_;
  std::deque<Climate> climates_;
  std::mt19937 random_;
  std::normal_distribution<double> noise_;
  Failure failure_ = Failure::none;
};

}  // namespace

void write_logbook(const LogbookPlan& plan, const std::function<void(const std::string&)>& write) {
  constexpr Duration longest_step = std::chrono::seconds(30);
  Logbook logbook(plan);
  write(logbook.header());
  Duration now{};
  for (Duration next_row = plan.interval; next_row <= plan.length; next_row += plan.interval) {
    while (now < next_row) logbook.advance(now = std::min(next_row, now + longest_step));
    write(logbook.row(now));
  }
}

}  // namespace cooling::sim
