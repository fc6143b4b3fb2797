// What a site's units would have read in simulated rooms, as the CSV that `backtest` takes.
#pragma once

#include <ctime>
#include <functional>

#include "drivers/map/map.hpp"
#include "drivers/modbus/line.hpp"
#include "drivers/sim/climate.hpp"

namespace cooling::sim {

struct LoggedUnit {
  std::string name;
  std::shared_ptr<const map::Map> map;
  std::string room;         // room units and sensors with the same one share their air
  std::size_t on_duty = 0;  // how many of the room's units must run; 0 for half of them
};

struct LogbookPlan {
  std::vector<LoggedUnit> units;
  std::time_t from = 0;
  Duration length = std::chrono::hours(24 * 7);
  Duration interval = std::chrono::minutes(1);  // at least a second
  Duration turn = std::chrono::hours(3);
  double probe_step = 0.1;  // in kelvin
  std::uint32_t seed = 1;

  Failure failure = Failure::none;
  std::size_t failing_unit = 0;
  Duration fails_after = std::chrono::hours(48);
  std::optional<Duration> fails_for;  // nothing for good
};

// Gives the header and then each row, with its line end.
void write_logbook(const LogbookPlan& plan, const std::function<void(const std::string&)>& write);

}  // namespace cooling::sim
