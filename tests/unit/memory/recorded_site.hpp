// A site with its judge, its recorder and a database in memory, on clocks that the test moves.
#pragma once

#include <gmock/gmock.h>

#include "exporter/config/load_config.hpp"
#include "exporter/health/judge.hpp"
#include "exporter/memory/database.hpp"
#include "exporter/memory/event_query.hpp"
#include "exporter/memory/recorder.hpp"
#include "exporter/memory/report.hpp"
#include "exporter/memory/tables.hpp"

namespace cooling::memory {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

inline const std::string coolrow = "iteaq-coolrow5000";

inline std::string unit_text(const std::string& name, int address, const std::string& map = coolrow) {
  return "[[bus.device]]\nname = '" + name + "'\naddress = " + std::to_string(address) + "\nmap = '" + map + "'\n";
}

inline std::shared_ptr<const config::Config> room_of_units(const std::string& units) {
  static map::Catalog shipped;
  text::Problems problems;
  auto config = config::parse_config("[[bus]]\nname = 'a'\nport = '/a'\nlabels = { room = 'A' }\n" + units, "site.toml",
                                     shipped, problems);
  if (!config) throw std::runtime_error(problems.errors().front());
  return std::make_shared<const config::Config>(std::move(*config));
}

// Begins at the first second of November 2026, with every unit at its typical values.
class RecordedSite {
 public:
  explicit RecordedSite(const std::string& units = unit_text("u1", 1)) { start(units); }

  // Without a `stop` before it, as after a power cut.
  void start(const std::string& units) {
    config = room_of_units(units);
    judge_.emplace(config);
    recorder.emplace(config, read_saved(db()), now);
    for (const auto& device : config->devices) {
      auto& snapshot =
          snapshots.try_emplace(device.name, source::DeviceSnapshot{.up = true, .tried = true}).first->second;
      if (!snapshot.values.empty()) continue;
      for (const auto& point : device.map->points)
        snapshot.values.emplace_back(map::Sample{0, point.typical.value_or(0)});
    }
  }

  void stop() {
    recorder->stop(now);
    save();
  }

  void set(const std::string& device, const std::string& point, std::optional<double> value) {
    snapshots.at(device).values[config->find(device)->map->index.at(point)] =
        value ? std::optional(map::Sample{0, *value}) : std::nullopt;
  }

  void pass_unwatched(std::chrono::seconds time) {
    now = {now.steady + time, now.wall + static_cast<std::time_t>(time.count())};
  }

  // Looks every 20 s, and saves when that is due.
  void run(std::chrono::seconds time = 20s) {
    for (auto left = time; left > 0s; left -= 20s) {
      pass_unwatched(20s);
      look();
    }
  }

  void save() {
    Transaction transaction(db());
    write_batch(db(), recorder->take(), (now.steady - TimePoint{}) / 1s);
    transaction.commit();
  }

  Connection& db() { return database_.sql(); }

  // The oldest first.
  std::vector<Event> events(std::optional<EventType> type = std::nullopt) {
    auto found = find_events(db(), {.type = type}).events;
    std::ranges::reverse(found);
    return found;
  }

  std::vector<std::string> titles(std::optional<EventType> type = std::nullopt) {
    std::vector<std::string> all;
    for (const auto& event : events(type)) all.push_back(event.title.en);
    return all;
  }

  Report report() {
    save();
    return make_report(db(), november, "", now.wall);
  }

  const Month november = *parse_month("2026-11");
  Now now{TimePoint{} + 1h, november.from};
  std::shared_ptr<const config::Config> config;
  std::map<std::string, source::DeviceSnapshot> snapshots;
  std::optional<Recorder> recorder;

 private:
  void look() {
    std::vector<const source::DeviceSnapshot*> shown;
    for (const auto& device : config->devices) {
      auto& polled = snapshots.at(device.name);
      ++polled.requests;
      if (polled.up) {
        ++polled.outcomes.at(static_cast<std::size_t>(modbus::Outcome::ok));
        polled.last_success = std::chrono::system_clock::from_time_t(now.wall);
      }
      judge_->observe(shown.size(), std::make_shared<const source::DeviceSnapshot>(snapshots.at(device.name)),
                      now.steady);
      shown.push_back(&snapshots.at(device.name));
    }
    const std::array buses{source::BusSnapshot{.up = true, .tried = true}};
    const auto judged = judge_->judge({.buses = buses}, {now.steady, std::chrono::system_clock::from_time_t(now.wall)});
    recorder->observe({shown, judged.devices, judged.groups, judged.findings}, now);
    if (recorder->is_due()) save();
  }

  Database database_{{}};
  std::optional<health::Judge> judge_;
};

}  // namespace cooling::memory
