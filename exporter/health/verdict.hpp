// What the exporter makes of a unit and of a group at one moment. Points are indexes into the unit's map.
#pragma once

#include "drivers/map/map.hpp"
#include "exporter/health/condition.hpp"

namespace cooling::health {

struct ActiveAlarm {
  std::size_t point = 0;
  bool cleared = false;                   // a 0 has been read, and it stays active only because its raise is recent
  std::optional<map::Severity> severity;  // the site's; nothing where it is switched off
};

struct RecentRaise {
  std::size_t point = 0;
  Duration age{};
};

struct ThresholdVerdict {
  std::size_t point = 0;
  map::Level level = map::Level::warning_above;
  double limit = 0;  // the one in force, in panel units
  bool exceeded = false;
  bool known = false;  // it has been judged since the exporter started
};

// How a unit, or a channel of it, counts in a group.
struct Duty {
  bool cools = false;       // it reads as running, and no alarm that stops the cooling is raised
  bool available = false;   // it cools, or answers with no such alarm and no critical one
  bool is_unknown = false;  // it answers, but not whether it runs
};

// What one `running` point stands for: the unit, or a channel of it.
struct ChannelVerdict {
  std::size_t point = 0;
  bool running = false;
  Duty duty;
  bool stopped_after_silence = false;
};

// What a unit that is not stopped does to the air.
struct Activity {
  bool cools = false;
  bool heats = false;
  bool humidifies = false;
  bool dries = false;
};

struct CompressorStarts {
  std::size_t point = 0;
  std::uint32_t count = 0;
};

struct Verdict {
  Condition condition = Condition::starting;
  bool tried = false;    // its first poll is over
  bool cut_off = false;  // its bus is stalled or down
  bool answers = false;
  bool missed_last = false;  // its latest request went unanswered, which alone does not make it silent
  bool running = false;      // any channel does
  bool in_maintenance = false;
  std::string_view quiet;  // "maintenance" or "shelved" while nothing else about it needs attention
  Duty whole;
  Activity activity;
  std::vector<ActiveAlarm> alarms;
  std::vector<RecentRaise> raises;  // of the active alarms, and of those raised in the last 24 hours
  std::vector<ThresholdVerdict> thresholds;
  std::vector<ChannelVerdict> channels;
  std::vector<CompressorStarts> compressors;
  std::optional<double> temperature;               // the warmest of its main ones, in °C
  std::size_t unread_alarms = 0;                   // while it answers
  std::optional<std::size_t> unknown_temperature;  // its main one, while it answers
  std::uint64_t requests = 0;
  std::uint64_t line_errors = 0;  // replies that were damaged or lost while it was alive

  // It replies, but only with exceptions.
  bool refuses() const { return tried && !answers && !cut_off && !missed_last && requests > 0; }
  // Of the channel with this `running` point, or of the whole unit.
  const Duty& duty(std::optional<std::size_t> channel) const {
    const auto found = std::ranges::find(channels, channel, &ChannelVerdict::point);
    return found == channels.end() ? whole : found->duty;
  }
};

struct GroupVerdict {
  GroupCondition condition = GroupCondition::unknown;
  std::size_t running = 0;
  std::size_t available = 0;
  std::size_t spare = 0;  // available beyond those that it needs
  // Members not polled yet, on a bus that is stalled, down or wholly silent, or that do not say whether they run.
  std::size_t unseen = 0;
  std::vector<std::size_t> can_start;  // the members that are available and known to be stopped
};

}  // namespace cooling::health
