// The panels and dashboards that the files are made of.
#pragma once

#include "exporter/generate/grafana/dashboard.hpp"
#include "exporter/generate/grafana/promql.hpp"
#include "exporter/generate/grafana/topic.hpp"

namespace cooling::generate::grafana {

// The exporter's verdicts, each as a word and a colour. A unit's tile has its main temperature too.
Panel unit_tile(const std::vector<const map::Map*>& maps, bool must_be_now = false);
Panel fleet_tiles(const Input& input, bool must_be_now);
Panel group_tiles();

// The findings in words, worst first. The wall's list also says what is wrong with the wall.
Panel finding_list(const Input& input, bool on_wall);
// The series of `family` of the alarms that fired, and were raised when they were last read.
std::string held_alarms(std::string_view family, std::string_view more_matchers);
// Keeps the findings of a dashboard's one unit and of its bus.
std::string of_the_unit(std::string_view findings);
std::string_view severity_colour(map::Severity severity);
Text severity_word(map::Severity severity);

// More than one panel if the group has too many points for one query.
void add_point_panels(const Group& group, std::vector<Panel>& panels);

Dashboard wall(const Input& input);
Dashboard bus_health(const Input& input);

}  // namespace cooling::generate::grafana
