// The keys `findings` and `alarms`, and the judge's limits, of the whole site, a bus, a device or a group. The nearest
// wins, name by name.
#pragma once

#include <set>

#include "exporter/config/config.hpp"

namespace cooling::config {

class JudgingScope {
 public:
  enum class Level : std::uint8_t { site, bus, device, group };

  JudgingScope(text::Fields& fields, Level level, JudgingScope* outer);

  // For a subject that has no alarms.
  const Judging& judging() const { return judging_; }
  // Null for a map that could not be loaded.
  Judging judging_for(const map::Map* map);
  // Call it after the scope's last device.
  void reject_unused() const;

 private:
  void load_findings(const text::Value& table, Level level);

  JudgingScope* outer_;
  Judging judging_;
  std::map<std::string, text::Value, std::less<>> alarms_;
  std::set<const map::Map*> maps_;
};

}  // namespace cooling::config
