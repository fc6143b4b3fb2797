// A configuration's units with their judges, on a clock that the test moves.
#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "exporter/config/load_config.hpp"
#include "exporter/health/groups.hpp"
#include "exporter/health/reasons.hpp"
#include "exporter/health/unit_judge.hpp"

namespace cooling::health {

using namespace std::chrono_literals;

inline const std::string coolrow = "iteaq-coolrow5000";
inline const std::string cybercool = "airsys-cybercool";
inline const std::string chiller = "airsys-chiller";
inline const std::string air = "return_air_temperature";

inline std::string bus_text(const std::string& name = "a") {
  return "[[bus]]\nname = '" + name + "'\nport = '/" + name + "'\n";
}

// The device is named u1, u2… by its address.
inline std::string device_text(const std::string& map, int address = 1, const std::string& keys = "") {
  const auto number = std::to_string(address);
  return "[[bus.device]]\nname = 'u" + number + "'\naddress = " + number + "\nmap = '" + map + "'\n" + keys + "\n";
}

inline std::string site_of_one(const std::string& name, const std::string& keys) {
  static map::Catalog shipped;
  text::Problems problems;
  const auto map = shipped.find(name, problems);
  if (!map || !map->agent) return bus_text() + device_text(name, 1, keys);
  return "[[bus]]\nname = 'a'\nport = 'snmp://a'\n[[bus.device]]\nname = 'u1'\nmap = '" + name + "'\n" +
         (map->agent->open_part ? "address = 1\n" : "") + keys + "\n";
}

// `own_map` is the text of a map named "own".
inline config::Config configuration(const std::string& text, const std::string& own_map = "") {
  static map::Catalog shipped;
  map::Catalog with_own;
  with_own.add("own", "own.toml", own_map);
  text::Problems problems;
  auto config = config::parse_config(text, "site.toml", own_map.empty() ? shipped : with_own, problems);
  if (!config) throw std::runtime_error(problems.errors().front());
  return std::move(*config);
}

using Readings = std::vector<std::pair<std::string, std::optional<double>>>;

// Begins with its map's typical values, none of which it has shown to its judge.
struct Unit {
  explicit Unit(config::Device configured) : device(std::move(configured)), judge(device, "a", 0) {
    for (const auto& point : device.map->points) values.emplace_back(map::Sample{0, point.typical.value_or(0)});
  }
  explicit Unit(const std::string& map, const std::string& keys = "")
      : Unit(configuration(site_of_one(map, keys)).devices[0]) {}

  // Changes the readings, and polls twice, so that they are believed.
  Unit& reads(const Readings& changes = {}) { return reads_once(changes).reads_once(); }
  Unit& reads_once(const Readings& changes = {}) {
    for (const auto& [point, value] : changes)
      values[device.map->index.at(point)] = value ? std::optional(map::Sample{0, *value}) : std::nullopt;
    ++polls;
    return shows({.up = true, .tried = true, .values = values, .times_read = std::vector(values.size(), polls)});
  }
  Unit& falls_silent() { return shows({.tried = true, .values = source::Values(values.size())}); }
  Unit& shows(source::DeviceSnapshot shown) {
    snapshot = std::move(shown);
    judge.observe({snapshot, now});
    return *this;
  }
  Unit& after(Duration time) {
    now += time;
    return *this;
  }
  Unit& reload(const config::Device& next) {
    nlohmann::json known;
    judge.remember(Memo::saving(known));
    judge = UnitJudge(next, "a", 0);
    judge.remember(Memo::restoring(known));
    device = next;
    return *this;
  }

  Verdict verdict() { return judge.judge({snapshot, now}, bus); }
  std::string condition() { return std::string(words(verdict().condition).name); }
  std::vector<std::string> active() {
    std::vector<std::string> names;
    for (const auto& alarm : verdict().alarms) names.push_back(device.map->points[alarm.point].name);
    return names;
  }
  ThresholdVerdict threshold(const std::string& point, map::Level level = map::Level::warning_above) {
    for (const auto& found : verdict().thresholds) {
      if (found.point == device.map->index.at(point) && found.level == level) return found;
    }
    throw std::runtime_error("no such threshold of " + point);
  }
  // In English.
  std::vector<std::string> why() {
    std::vector<std::string> titles;
    for (const auto& reason : reasons(device, verdict())) titles.push_back(reason.title.en);
    return titles;
  }

  config::Device device;
  UnitJudge judge;
  source::Values values;
  std::uint8_t polls = 0;
  source::DeviceSnapshot snapshot;
  BusState bus = BusState::up;
  TimePoint now = TimePoint{} + 1000h;
};

}  // namespace cooling::health
