// A room whose readings are a function of time, replayed through the whole judge.
#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "exporter/backtest/replay.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::backtest {

// Units u1, u2… of a map with the usual points, in one room.
inline config::Config room_of(int units, const std::string& top_keys = "", const std::string& groups = "") {
  map::Catalog maps;
  maps.add("own", "own.toml", R"(format = 1
title = { en = "Unit" }
equipment = "room"
[dialect]
numbering = 0
[points]
return_air_temperature = { register = 0, kind = "measurement", unit = "°C", divide = 10, en = "Return air" }
supply_air_temperature = { register = 1, kind = "measurement", unit = "°C", divide = 10, en = "Supply air" }
running = { register = 2, kind = "status", en = "Running" }
cooling_mode = { register = 3, kind = "status", en = "Cooling" }
cooling_output = { register = 4, kind = "measurement", unit = "%", en = "Cooling output" }
smoke = { register = 5, kind = "alarm", severity = "critical", en = "Smoke" }
filter_clogged = { register = 6, kind = "alarm", severity = "warning", en = "Filter" }
)");
  auto text = top_keys + "\n[[bus]]\nname = 'a'\nport = '/a'\nlabels = { room = 'A' }\n";
  for (int unit = 1; unit <= units; ++unit) {
    text += fmt::format("[[bus.device]]\nname = 'u{0}'\naddress = {0}\nmap = 'own'\n", unit);
  }
  text::Problems problems;
  auto config = config::parse_config(text + groups, "site.toml", maps, problems);
  if (!config) throw std::runtime_error(problems.errors().front());
  return std::move(*config);
}

// In the order of that map.
enum Point : std::uint8_t { air, supply, running, cooling_mode, output, smoke, filter };

// Takes the minute, and gives nothing for an empty cell.
using Course = std::function<std::optional<double>(double)>;

// Straight lines between {minute, value} pairs, and level after the last.
inline Course through(std::vector<std::pair<double, double>> corners) {
  return [corners = std::move(corners)](double minute) {
    const auto next = std::ranges::upper_bound(corners, minute, {}, &std::pair<double, double>::first);
    const auto [from, value] = *std::prev(next);
    return next == corners.end() ? value : std::lerp(value, next->second, (minute - from) / (next->first - from));
  };
}
inline Course always(double value) { return through({{0, value}}); }

struct Fired {
  std::size_t unit = 0;  // 1 for u1
  double start = 0;      // in minutes
  double end = -1;       // -1 while it fires
  map::Severity severity = map::Severity::warning;
};
inline std::ostream& operator<<(std::ostream& out, const Fired& fired) {
  return out << 'u' << fired.unit << ' ' << name(fired.severity) << " from " << fired.start << " to " << fired.end;
}

struct Recording {
  static constexpr std::time_t began = 1780000000;

  Recording& with(std::size_t unit, Point point, Course course) {
    columns.push_back({unit - 1, point});
    courses.push_back(std::move(course));
    return *this;
  }

  // The judge is made afresh from its saved state every `restart_seconds`, which must change nothing.
  std::vector<Fired> fired(health::Kind kind, std::time_t minutes, std::time_t row_seconds) const {
    Replay replay(config, columns);
    for (std::time_t second = 0; second <= minutes * 60; second += row_seconds) {
      const auto minute = static_cast<double>(second) / 60;
      if (minute > gap.first && minute < gap.second) continue;
      Row row{began + second};
      for (const auto& course : courses) row.values.push_back(course(minute));
      if (restart_seconds > 0 && second % restart_seconds == 0) replay.restart_judge();
      replay.show(row);
    }
    std::vector<Fired> found;
    const auto minute_of = [](std::time_t time) { return static_cast<double>(time - began) / 60; };
    for (const auto& episode : replay.finish().episodes) {
      if (episode.kind != kind) continue;
      found.push_back({episode.about.device.empty() ? 0 : config.device_index.at(episode.about.device) + 1,
                       minute_of(episode.start), episode.end ? minute_of(*episode.end) : -1, episode.severity});
    }
    return found;
  }

  config::Config config = room_of(1);
  std::vector<Column> columns;
  std::vector<Course> courses;
  std::pair<double, double> gap;  // minutes between which there is no row
  std::time_t restart_seconds = std::time_t{45} * 60;
};

inline auto within(double from, double to) { return testing::AllOf(testing::Ge(from), testing::Le(to)); }

// One finding about that unit, with matchers of its start and its end.
inline auto is_one(std::size_t unit, auto start, auto end) {
  return testing::AllOf(testing::Field(&Fired::unit, unit), testing::Field(&Fired::start, start),
                        testing::Field(&Fired::end, end));
}

// Its parameter is the seconds from row to row.
struct AtAnyPace : testing::TestWithParam<std::time_t> {
  std::vector<Fired> fired(health::Kind kind, std::time_t minutes) const {
    return room.fired(kind, minutes, GetParam());
  }
  Recording room;
};

}  // namespace cooling::backtest
