// Something that needs a person, as the judge tells it to the pages, the metrics and the memory.
#pragma once

#include "exporter/config/config.hpp"
#include "exporter/health/kinds.hpp"

namespace cooling::health {

using WallTime = std::chrono::system_clock::time_point;

// In the order in which findings are listed.
enum class State : std::uint8_t {
  firing,     // someone should be told
  pending,    // true, and its delay is not over
  suppressed  // true, but explained by another finding, by maintenance, or shelved
};
inline constexpr std::array state_names{"firing", "pending", "suppressed"};
inline std::string_view name(State state) { return state_names.at(static_cast<std::size_t>(state)); }

// What a finding is about. A name is empty where it does not apply; a device has its bus.
struct About {
  std::string device;
  std::string point;
  std::string group;
  std::string bus;
};

struct Finding {
  std::string id;  // the same whenever this kind is found about this subject; safe in a URL
  Kind kind = Kind::alarm;
  map::Severity severity = map::Severity::warning;
  State state = State::pending;
  WallTime since;  // when it became true
  About about;
  std::size_t subject = 0;  // the index of its device, group or bus in the configuration
  std::string detail;       // the value of its kind's `detail_label`
  std::string level;        // of a threshold: "warning" or "critical", whatever severity the site gives it
  map::Text title;
  map::Text check;
  std::string suppressed_by;        // another finding's id, "maintenance" or "shelf"
  bool is_hazard = false;           // smoke, fire or water
  bool is_ending = false;           // it is no longer true, and only lingers
  std::vector<std::string> spares;  // the members of its groups that can start
};

// The `room` label of what it is about; empty without one.
std::string room_of(const config::Config& config, const Finding& finding);

// Of a finding that the exporter cannot judge yet because it has only just started. Without a point it stands for all
// of the subject's.
struct Undecided {
  Kind kind = Kind::alarm;
  std::size_t subject = 0;
  std::string point;
  bool operator==(const Undecided&) const = default;
};

}  // namespace cooling::health
