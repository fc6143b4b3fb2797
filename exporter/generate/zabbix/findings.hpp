// Each host has one item that lists its findings, a line each, and a trigger only looks for its line:
//
//   critical alarm water_leak
//   warning threshold return_air_humidity below
//   undecided unit_down
//
// A line has the severity, the kind, and the point or the id of the bus or group. `undecided` alone covers all.
#pragma once

#include "exporter/generate/zabbix/template.hpp"
#include "exporter/health/kinds.hpp"

namespace cooling::generate::zabbix {

// Defines `findings(series)`, which gives that text, for a unit's host or else for the exporter's.
std::string findings_function(bool of_unit);
Item findings_item(std::vector<Step> steps);

struct Line {
  std::string kind;
  std::string about;      // a point or an id; empty for any
  std::string side;       // of a threshold
  std::string overruled;  // an expression that is true while a site's macro takes the finding's place
};

// `trigger` has all but its recovery. Its expression, if it has one, must hold too before the problem opens.
Trigger resting_on(const Line& line, Trigger trigger);
// A trigger's severity is fixed and a finding's is not, so there is one for each. `trigger` has the usual severity.
void add_at_each_severity(const Line& line, const Trigger& trigger, Contents& contents);

// The triggers of the table's kinds about `subject`, but for alarms and thresholds, which have one for each point.
void add_kinds(health::Subject subject, Contents& contents);

// Zabbix wants one of a rule's items in each of the rule's triggers, and a problem can show its first item's value.
inline std::string mention(const std::string& key) { return "count(@" + key + ",#1)=1"; }

}  // namespace cooling::generate::zabbix
