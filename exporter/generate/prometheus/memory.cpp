#include "exporter/generate/prometheus/memory.hpp"

#include <fmt/format.h>

// A range over every alarm for the whole hold would read 5,760 samples a series at each evaluation. Instead each rule
// reads its own last result, and only what has been raised has one. That result is looked for over an hour, so it
// outlives a restart of Prometheus. Joins are set operators, or have an aggregate on the right, so that no duplicate
// series can make a rule fail.

namespace cooling::generate::prometheus {
namespace {

Rule record(const std::string& name, const std::string& expr, Pairs values = {}) {
  values.insert(values.end(), {{"previous", fmt::format("last_over_time({}[1h])", name)},
                               {"hold", "scalar(max(last_over_time(cooling:site:hold_seconds[1h])) or vector(86400))"},
                               {"point", "job, instance, device, point"}});
  return {.record = name, .expr = fill(expr, values)};
}

// When each exporter last served its devices. It is remembered for as long as its target is down, else for the hold.
Rule exporter_seen() {
  return record("cooling:exporter:seen_timestamp", R"(time() * group by (job, instance) (cooling_device_up)
or $previous and on (job, instance) up == 0
or $previous > time() - $hold)");
}

// A gauge that keeps its last value while its exporter is away.
Rule kept(const std::string& name, const std::string& gauge) {
  return record(name, R"($gauge
or (
  $self
  and on (job, instance) cooling:exporter:seen_timestamp
  unless on (job, instance) cooling_device_up
))",
                {{"gauge", gauge}, {"self", name}});
}

// When a condition was last seen, until a reading says otherwise, its device leaves the configuration or the hold
// ends. Then a 0 is recorded once, because last_over_time() looks past the end of a series.
Rule last_seen(const std::string& name, const std::string& condition, const std::string& reading) {
  return record(name, R"(time() * group without () (
  $condition
)
or (
  $previous > time() - $hold
  unless on ($point) $reading
  unless (
    $previous
    and on (job, instance) cooling_device_up
    unless on (job, instance, device, map) cooling_device_up
  )
)
or 0 * ($previous > 0))",
                {{"condition", condition}, {"reading", reading}});
}

// A number that changes at each raise: the count, plus a million times the exporter's start, since a count of 1 before
// a restart and 1 after it are two raises. The mark without a device says that this exporter was being watched. One
// rule takes all of them, so that a scrape cannot land between two.
Rule raise_marks() {
  return record("cooling:alarm:raise_mark", R"(max by ($point) (cooling_alarm_raised_total > 0)
  + on (job, instance) group_left () (
    1e6 * floor(max by (job, instance) (process_start_time_seconds))
    or 0 * group by (job, instance) (cooling_device_up)
  )
or max by ($point) (cooling_alarm_raised_total == 0) and $previous != 0
or 0 * group by (job, instance) (cooling_device_up)
or (
  $previous
  and on (job, instance) cooling:exporter:seen_timestamp
  unless on (job, instance) cooling_device_up
))");
}

// The counts of an exporter that is met for the first time are old news, unless it has just started.
Rule raises() {
  return record("cooling:alarm:raise_timestamp", R"(time() * group without () (
  cooling_alarm_raised_total
  and on ($point) (
    cooling:alarm:raise_mark != 0
    unless cooling:alarm:raise_mark == last_over_time(cooling:alarm:raise_mark[1h] offset 1ms)
  )
  and on (job, instance) (
    last_over_time(cooling:alarm:raise_mark{device=""}[1h] offset 1ms)
    or process_start_time_seconds > time() - 600
  )
))");
}

// Alertmanager drops an alert that ends before its group is next sent, so each raise lingers.
Rule held_alarms() {
  return record("cooling:alarm:held", R"(group without () (
  cooling:alarm:seen_timestamp > 0
  or last_over_time(cooling:alarm:raise_timestamp[1h]) > time() - scalar(max(cooling:site:linger_seconds) or vector(180))
))");
}

// The thresholds that a site recorded with exactly these of the labels instance, room and device.
std::string site_limits(const std::vector<std::string>& given) {
  std::vector<std::string> matchers;
  for (const std::string label : {"instance", "room", "device"})
    matchers.push_back(label + (std::ranges::count(given, label) > 0 ? R"(!="")" : R"(="")"));
  auto series = fmt::format("cooling:site:too_hot_celsius{{{}}}", fmt::join(matchers, ", "));
  auto keys = given;
  if (std::ranges::count(given, "device") == 0) {
    // One that names no equipment is for room units, never for a cabinet or a chiller.
    series = fmt::format(R"(label_replace({}, "map_equipment", "room", "map_equipment", ""))", series);
    keys.emplace_back("map_equipment");
  }
  return fmt::format("$units + on ({0}) group_left () min by ({0}) (\n  {1}\n)\nor ", fmt::join(keys, ", "), series);
}

Rule too_hot_limits() {
  std::string expr;
  const std::vector<std::vector<std::string>> narrowest_first{
      {"instance", "device"}, {"room", "device"}, {"device"}, {"room"}, {"instance"}, {}};
  for (const auto& given : narrowest_first) expr += site_limits(given);
  expr += R"(35 * cooling_device_info{map_equipment="room"}
or 45 * cooling_device_info{map_equipment="cabinet"}
or 28 * cooling_device_info{map_equipment="chiller"})";
  return record("cooling:too_hot:limit_celsius", expr, {{"units", "0 * cooling_device_info"}});
}

std::string above_limit(const std::string& point, const std::string& equipment) {
  return fill(R"(cooling_temperature_celsius{point=~"$name(_[0-9]+)?"}
    > on (job, instance, device) group_left ()
    min by (job, instance, device) (cooling:too_hot:limit_celsius{map_equipment$equipment}))",
              {{"name", point}, {"equipment", equipment}});
}

}  // namespace

std::vector<Rule> memory_rules() {
  const std::string temperatures =
      R"(cooling_temperature_celsius{point=~"(return_air|supply_water)_temperature(_[0-9]+)?"})";
  return {
      exporter_seen(),
      kept("cooling:bus:up", "cooling_bus_up"),
      kept("cooling:device:up", "cooling_device_up"),
      kept("cooling:device:unread_alarms", R"(cooling_device_unread_points{kind="alarm"} > 0)"),
      raise_marks(),
      raises(),
      // The minute catches a 1 that was scraped between two evaluations, just before the exporter went.
      last_seen("cooling:alarm:seen_timestamp",
                "cooling_alarm == 1\n  or last_over_time(cooling_alarm[1m]) == 1\n  or cooling:alarm:raise_timestamp",
                "cooling_alarm"),
      held_alarms(),
      too_hot_limits(),
      last_seen("cooling:too_hot:seen_timestamp",
                above_limit("return_air_temperature", R"(!="chiller")") + "\n  or " +
                    above_limit("supply_water_temperature", R"(="chiller")"),
                temperatures),
      record("cooling:too_hot:celsius", "(\n  $temperatures\n  or $previous\n)\nand cooling:too_hot:seen_timestamp > 0",
             {{"temperatures", temperatures}}),
  };
}

}  // namespace cooling::generate::prometheus
