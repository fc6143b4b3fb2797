// Notices when a unit's setting changes, and tells who changed it.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "exporter/health/upkeep.hpp"
#include "exporter/memory/records.hpp"
#include "exporter/memory/sight.hpp"

namespace cooling::memory {

// What a person sets and the unit keeps: no clock, no command, and no setpoint that the unit moves by itself.
bool is_setting(const map::Point& point);
// "22.5 °C", "on", or a state's title.
map::Text value_text(const map::Point& point, double value);

// A change that we did not make to a temperature or humidity setpoint, or to an alarm limit.
using ForeignChange = health::Upkeep::ChangedSetting;

class SettingsWatch {
 public:
  static constexpr std::chrono::milliseconds foreign_for = std::chrono::hours(1);
  // A write explains a change for this long, counting only time in which the setting could be read.
  static constexpr std::chrono::milliseconds explains_for = std::chrono::minutes(10);

  void configure(const config::Config& config, std::time_t now, Batch& batch);
  void observe(const config::Config& config, const Sight& sight, std::time_t now, std::int64_t milliseconds,
               Batch& batch);
  // Gives every known value again, for a database that may lack them.
  void repeat(std::time_t now, Batch& batch) const;

  // A write of ours may give the point this value.
  void expect(const std::string& device, const std::string& point, double value, const std::string& who);
  // That write has not reached the unit, or the unit refused it.
  void expect_no_more(const std::string& device, const std::string& point, double value);

  // Those of the last hour.
  std::vector<ForeignChange> foreign_changes() const;

  nlohmann::json save() const;
  // Both come before `configure`.
  void restore(const nlohmann::json& saved, std::int64_t milliseconds_away);
  void restore(const std::vector<Setting>& settings);

 private:
  struct Followed {
    std::size_t point = 0;
    std::optional<double> value;  // the last that was known
    bool is_fresh = false;        // it has been read since the exporter started
    std::uint64_t overheard_writes = 0;
    std::int64_t overheard_left = 0;  // for how many milliseconds the other master's write explains a change
  };
  struct Unit {
    std::string name;
    std::shared_ptr<const map::Map> map;
    std::vector<Followed> settings;
  };
  // Something about a setting that holds for a while.
  struct Note {
    std::string device;
    std::string point;
    std::int64_t left = 0;  // milliseconds
    double value = 0;
    std::string who;
    map::Text title;
  };

  static Setting row_of(const Unit& unit, const Followed& setting, std::time_t now);
  Event change_of(const config::Config& config, const config::Device& device, const Followed& setting, double value,
                  std::time_t now);
  void age_notes(const config::Config& config, const Sight& sight, std::int64_t milliseconds);

  std::vector<Unit> units_;
  std::vector<Setting> restored_;  // until `configure`
  std::vector<Note> expected_;
  std::vector<Note> foreign_;
};

}  // namespace cooling::memory
