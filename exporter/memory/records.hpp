// What is stored beside events: trends, settings, suppressions and the state that a restart goes on from.
#pragma once

#include <limits>

#include "exporter/memory/event.hpp"

namespace cooling::memory {

// The lengths of a trend's spans, in seconds.
constexpr std::time_t fine_period = 300;
constexpr std::time_t hour_period = 3600;

// What a series follows. The names are stored.
namespace series_kind {
constexpr std::string_view room_temperature = "room_temperature";
constexpr std::string_view temperature = "temperature";  // of supply air, a coil or water
constexpr std::string_view humidity = "humidity";
constexpr std::string_view running = "running";
constexpr std::string_view compressor = "compressor";
constexpr std::string_view compressor_speed = "compressor_speed";  // only whether it is above 0
constexpr std::string_view energy = "energy";
constexpr std::string_view answering = "answering";
constexpr std::string_view finding = "finding";
// Of a room.
constexpr std::string_view watched = "watched";  // any of its units answers; the value is whether all do
constexpr std::string_view beyond_limits = "beyond_limits";
constexpr std::string_view short_of_units = "short_of_units";
constexpr std::string_view no_spare = "no_spare";
}  // namespace series_kind

// All but the title tell it from others. A text is empty where it does not apply.
struct Series {
  std::string kind;
  std::string room;
  std::string device;
  std::string point;
  std::string unit;
  std::string finding;
  std::string severity;
  std::string subject;  // a finding's group or bus
  map::Text title;

  bool is_temperature() const { return kind == series_kind::room_temperature || kind == series_kind::temperature; }
  bool is_reading() const { return is_temperature() || kind == series_kind::humidity; }
};

// A series over some time. Values are whole hundredths, which take a quarter of the room that doubles would.
struct Tally {
  static constexpr double per_unit = 100;

  std::int64_t milliseconds = 0;  // for which the value was known
  std::int64_t low = std::numeric_limits<std::int64_t>::max();
  std::int64_t high = std::numeric_limits<std::int64_t>::min();
  std::int64_t sum = 0;    // of value × milliseconds
  std::int64_t count = 0;  // of starts; of energy, hundredths of a kWh

  void add(double value, std::int64_t for_milliseconds);
  void add(const Tally& other);

  bool empty() const { return low > high; }
  double seconds() const { return static_cast<double>(milliseconds) / 1000; }
  double minimum() const { return static_cast<double>(low) / per_unit; }
  double maximum() const { return static_cast<double>(high) / per_unit; }
  double mean() const;
  // Of a series that is 0 or 1.
  double seconds_on() const { return static_cast<double>(sum) / per_unit / 1000; }
};

// Adds to whatever is stored for the five minutes and the hour in which `time` lies.
struct Samples {
  std::time_t time = 0;
  std::vector<std::pair<std::shared_ptr<const Series>, Tally>> tallies;
};

// A setting has this value from `time` on. It has none once its unit has left the configuration.
struct Setting {
  std::time_t time = 0;
  std::string device;
  std::string point;
  std::string map;
  std::string unit;
  std::optional<double> value;
};

// There is at most one of a kind for a target.
struct Suppression {
  enum class Kind : std::uint8_t { maintenance, shelf };
  Kind kind = Kind::maintenance;
  std::string target;  // a device's name, or a finding's id
  std::string who;
  std::string reason;
  std::time_t since = 0;
  std::time_t until = 0;
  std::string detail;  // whatever else its owner needs back
};

struct SuppressionChange {
  Suppression suppression;
  bool ends = false;  // then only its kind and its target count
};

// Texts by name, each replacing the one before.
using States = std::map<std::string, std::string>;

// Is stored whole or not at all.
struct Batch {
  std::vector<Event> events;
  std::vector<Samples> samples;
  std::vector<Setting> settings;
  std::vector<SuppressionChange> suppressions;
  States states;

  bool empty() const {
    return events.empty() && samples.empty() && settings.empty() && suppressions.empty() && states.empty();
  }
  void append(Batch later);
};

// What an earlier run left.
struct Saved {
  States states;
  std::vector<Setting> settings;  // the latest of each
  std::vector<Suppression> suppressions;
};

}  // namespace cooling::memory
