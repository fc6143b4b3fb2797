// What the guards remember of each point: the frames of the last hour, a frame whose effect has not been seen yet, and
// the latest reading. It is kept by port and address, so it outlasts reloads and renaming.
#pragma once

#include <limits>

#include "exporter/config/config.hpp"
#include "exporter/control/effect.hpp"

namespace cooling::control {

constexpr auto rate_window = std::chrono::hours(1);
// For so long an "off" is reckoned to have reached another unit than its port's name now leads to. It is twice the
// longest deadline that a map may set.
constexpr auto stray_window = std::chrono::minutes(10);

// Numbers reads, audit lines and frames in the order in which they were asked for.
using Ticket = std::uint64_t;

// A physical unit, whatever it is named.
struct UnitId {
  std::string port;
  std::uint8_t address = 0;
  bool operator==(const UnitId&) const = default;
  bool operator<(const UnitId& other) const { return std::tie(address, port) < std::tie(other.address, other.port); }
};

UnitId unit_of(const config::Config& config, const config::Device& device);

// A write that left, and that the unit did not refuse.
struct SentWrite {
  std::string id;
  double value = 0;  // NaN, which equals no value, where the audit log does not give it as a number
  TimePoint time;
  bool acknowledged = false;
  bool changes = false;  // the unit read otherwise just before
  Duration hold{};
  Duration deadline{};
};

class PointHistory {
 public:
  explicit PointHistory(bool is_power) : is_power_(is_power) {}

  // Zero when another write may be sent now.
  Duration wait_for_rate(std::size_t per_hour, TimePoint now) const;
  void count_frame(TimePoint time);

  // The life of a frame. From `plan_frame` on, an "off" counts against the interlocks.
  void plan_frame(double value) { planned_ = value; }
  void begin_frame() { outdated_before_ = on_the_wire; }
  void end_frame(Ticket now);
  void record(SentWrite write);

  // An earlier write may still give the point another value than this.
  bool may_become_other_than(double value) const;
  bool has_pending_off() const { return is_power_ && may_become_other_than(1); }
  // How many recent "off"s may yet stop a unit. Each of a repeated "off" may have reached another.
  std::size_t recent_offs(TimePoint now) const;
  bool may_stop() const { return has_pending_off() || (is_power_ && planned_ == 0); }
  bool may_start() const { return is_power_ && may_become_other_than(0); }
  // A reading of `value` could now be the passing effect of an earlier write, and so would prove nothing of a new one.
  bool could_mislead(double value, TimePoint now) const;
  // The last write is so recent that the unit's state may still hold the frame's own bytes.
  bool is_holding(TimePoint now) const { return pending_ && now < pending_->time + pending_->hold; }

  // The last write, until its effect has been seen. The audit log then calls it settled.
  const std::optional<SentWrite>& pending() const { return pending_; }
  // Ends the pending write if the reading shows its effect. One that was asked for before the last frame ended says
  // nothing of that frame.
  void clear_if_shown(const Observation& seen, Ticket ticket, TimePoint asked);
  // The write's own read-back has confirmed it.
  void verified(const std::string& id);
  void clear_pending() { pending_.reset(); }
  void clear_pending_off();
  // Adds what was sent to the same device at another port or address, unless this one was written to later.
  void merge_moved(const PointHistory& other);
  // Adds a pending "off" from far back in the audit log, unless a later write has decided the matter.
  void add_older_off(const PointHistory& older);

  bool is_outdated(Ticket ticket) const { return ticket < outdated_before_; }
  void outdate(Ticket now) { outdated_before_ = std::max(outdated_before_, now); }
  void remember(const Observation& seen, Ticket ticket);
  // Nothing unless it was asked for after `since`, and is not outdated.
  const Observation* observation(Ticket since) const;
  void note_alarms_read(Ticket ticket) { alarms_read_by_ = std::max(alarms_read_by_, ticket); }
  bool has_read_alarms(Ticket since) const { return alarms_read_by_ > since; }
  bool needs_reading(Ticket since) const;

  std::string device_name;                 // as last configured
  const config::Device* device = nullptr;  // in the configuration in force, if the unit is there

 private:
  static constexpr Ticket on_the_wire = std::numeric_limits<Ticket>::max();

  bool is_power_;
  std::vector<TimePoint> frames_;
  std::optional<double> planned_;
  Ticket outdated_before_ = 0;  // the end of the last frame, or a poll that settled it
  std::optional<SentWrite> pending_;
  bool ends_older_offs_ = false;    // some write was an "off", or was seen to be taken
  bool only_cause_ = false;         // nothing but that write can explain a reading of its value
  bool earlier_may_stand_ = false;  // it may have been lost, and an earlier write of another value may stand
  Observation observed_;
  Ticket observed_by_ = 0;
  Ticket alarms_read_by_ = 0;
  TimePoint last_off_;
  std::size_t repeated_offs_ = 0;
};

class History {
 public:
  using Points = std::map<std::pair<UnitId, std::string>, PointHistory>;

  PointHistory& of(const config::Config& config, const config::Device& device, std::size_t point);
  PointHistory& of(const UnitId& unit, const std::string& device_name, const std::string& point);
  // Finds each unit in a new configuration. One whose port or address has gone is followed by its name, since the same
  // adapter has several paths.
  void find_units_in(const config::Config& config);

  Points& points() { return points_; }

 private:
  Points points_;
};

// The device of a configuration that is this unit, or null.
const config::Device* find_unit(const config::Config& config, const UnitId& unit);

}  // namespace cooling::control
