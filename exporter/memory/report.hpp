// A month of each room and each unit, as values. It is made from the hourly trends alone, so the number of events
// does not matter to it. Times are in seconds.
#pragma once

#include "exporter/memory/calendar.hpp"
#include "exporter/memory/records.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

struct Extremes {
  double minimum = 0;
  double mean = 0;
  double maximum = 0;
  std::string unit;
};

struct FindingTotal {
  Series about;
  std::int64_t count = 0;  // begun in this month
  double seconds = 0;
};

// Of the unit, a channel or a compressor.
struct RunTotal {
  Series about;
  double seconds = 0;
  std::int64_t starts = 0;
};

struct UnitReport {
  std::string device;
  double unwatched = 0;
  std::vector<RunTotal> runs;
  std::optional<double> kwh;
  std::vector<FindingTotal> findings;
};

struct RoomReport {
  std::string room;  // empty for the units that have none
  std::optional<Extremes> temperature;
  std::optional<Extremes> humidity;
  std::optional<double> beyond_limits;   // nothing if it was never watched
  std::optional<double> short_of_units;  // nothing without a group
  std::optional<double> no_spare;
  double unwatched = 0;       // none of its units answered, or no exporter ran
  double partly_watched = 0;  // some did not
  std::vector<UnitReport> units;
  std::vector<FindingTotal> findings;  // of its groups and buses
};

struct Report {
  Month month;
  std::time_t until = 0;  // the month's end, or now
  std::vector<RoomReport> rooms;
  std::vector<FindingTotal> findings;  // of the exporter, and of groups and buses in no one room
  bool is_made_up = false;             // it holds some of the demo's day

  double seconds() const { return static_cast<double>(until - month.from); }
};

// An empty room takes all.
Report make_report(Connection& db, const Month& month, const std::string& room, std::time_t now);

}  // namespace cooling::memory
