// Follows each unit's judged readings, its running states and its energy, and each room's condition. It gives the
// tallies of the trends, the counters of running time, and the events of starts and stops.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "exporter/memory/records.hpp"
#include "exporter/memory/sight.hpp"

namespace cooling::memory {

// The temperatures and humidities that are judged, the main temperature first.
std::vector<std::size_t> trended_points(const config::Device& device);

struct RunningTime {
  std::size_t point = 0;
  double seconds = 0;
};

class Sampler {
 public:
  // Take the tallies first. What is known of a unit stays with its name.
  void configure(const config::Config& config);
  void observe(const config::Config& config, const Sight& sight, std::time_t now, std::int64_t milliseconds,
               std::vector<Event>& events);
  // Moves over the tallies since the last call.
  void take(Samples& samples);
  void peek(Samples& samples) const;

  // By device.
  std::vector<std::vector<RunningTime>> running_times() const;

  nlohmann::json save() const;
  // Comes before `configure`. `unsaved` is the longest that the last run can have counted after this was saved.
  void restore(const nlohmann::json& saved, std::int64_t unsaved_milliseconds);

 private:
  struct Trace {
    std::shared_ptr<const Series> series;
    Tally tally;
    std::size_t point = 0;
  };
  struct Past {
    std::optional<double> last;  // 0 or 1; a meter's hundredths of a kWh
    std::int64_t milliseconds = 0;
  };
  struct Counter : Trace {
    Past* past = nullptr;
  };
  struct Unit {
    std::size_t room = 0;
    Trace answering;
    std::vector<Trace> readings;
    std::vector<Counter> runs;  // its channels, then its compressors
    std::optional<Counter> energy;
  };
  struct Room {
    Trace watched;
    Trace beyond_limits;
    Trace short_of_units;
    Trace no_spare;
    std::vector<std::size_t> devices;
    std::vector<std::size_t> groups;
  };

  Unit unit_for(const config::Device& device);
  void observe_runs(const config::Config& config, std::size_t index, const Sight& sight, std::time_t now,
                    std::int64_t milliseconds, std::vector<Event>& events);
  static void observe_room(Room& room, const config::Config& config, const Sight& sight, std::int64_t milliseconds);
  template <class Self, class Visit>
  static void each_trace(Self& self, Visit visit);

  std::vector<Unit> units_;
  std::vector<Room> rooms_;
  std::map<std::string, std::map<std::string, Past>> pasts_;  // by device and point
};

}  // namespace cooling::memory
