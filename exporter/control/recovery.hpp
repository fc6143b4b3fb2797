// Gives back the history from the lines of an audit log: the frames of the last hour, and every "off" whose effect is
// unknown, however old. No I/O and no clock.
#pragma once

#include <deque>
#include <set>
#include <unordered_map>

#include "exporter/control/write_json.hpp"

namespace cooling::control {

class Recovery {
 public:
  // A piece of this size without a line of the last hour ends that hour.
  static constexpr std::size_t smallest_piece = std::size_t{128} << 10U;

  // `now` and `wall_clock` are the same moment.
  Recovery(const config::Config& config, TimePoint now, WallTime wall_clock);

  // Leaves out the rate limit, which makes a large log many times faster to read.
  void seek_only_offs() { past_the_hour_ = true; }
  // Takes the log in pieces of whole lines, the newest piece first. A line that does not parse is skipped.
  void take(std::string_view lines);
  History history() const;

 private:
  // What the later lines of a write say about it.
  struct LaterLines {
    bool sent = true;
    bool refused = false;
    bool acknowledged = false;
    bool settled = false;
    bool stop_settled = false;
  };
  struct Frame {
    UnitId unit;
    std::string device;
    std::string point;
    SentWrite write;
    LaterLines later;
  };

  bool may_matter(std::string_view line) const;
  void take_line(std::string_view line);
  void take_sending(const Json& line, std::string_view text, TimePoint time, bool recent);
  std::vector<UnitId> units_of(const Json& line, const std::string& device) const;

  const config::Config& config_;
  TimePoint now_;
  WallTime wall_clock_;
  bool past_the_hour_ = false;
  bool piece_is_recent_ = false;
  std::unordered_map<std::string, LaterLines> later_lines_;  // by id
  std::set<std::string, std::less<>> decided_;               // the subjects for which older lines change nothing
  std::deque<Frame> frames_;                                 // the oldest first
};

}  // namespace cooling::control
