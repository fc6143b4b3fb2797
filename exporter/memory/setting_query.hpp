// Every unit's settings at one time, and where the units of a group differ.
#pragma once

#include "exporter/memory/records.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

struct SettingValue {
  std::string point;
  map::Text title;
  std::string unit;
  std::optional<double> value;
  map::Text text;                    // the value as a person reads it
  std::optional<std::time_t> since;  // when it was first read so
};

struct UnitSettings {
  std::string device;
  std::string room;
  std::vector<SettingValue> settings;
};

struct Difference {
  std::string group;
  std::string point;
  map::Text title;
  std::vector<std::pair<std::string, SettingValue>> values;  // by device
};

struct SettingsSheet {
  std::time_t at = 0;
  std::vector<UnitSettings> units;
  std::vector<Difference> differences;
};

// The last that was read of each setting by that time.
std::vector<Setting> stored_settings(Connection& db, std::time_t at);

// The configured units in their order, then those that have left since. An empty name takes any. The differences are
// those of the chosen units' groups.
SettingsSheet settings_sheet(const config::Config& config, const std::vector<Setting>& rows, std::time_t at,
                             const std::string& device, const std::string& room);

}  // namespace cooling::memory
