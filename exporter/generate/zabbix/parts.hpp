// The parts of the two kinds of template.
#pragma once

#include "exporter/generate/zabbix/template.hpp"

namespace cooling::generate::zabbix {

// One map's: a unit's readings and findings, all from one request. A map without a name and points gives the template
// for the units whose map has none.
Template unit_template(const map::Map& map, Language language);
std::string point_key(const map::Point& point);
void add_points(Template& unit, const map::Map& map, Contents& contents);
void add_thresholds(Template& unit, const map::Map& map, Contents& contents);
void add_unit_dashboard(Template& unit, const map::Map& map, Contents& contents);

// The one that a user links: it watches an exporter, its buses and its groups, and discovers its units.
void add_groups(Template& exporter);
inline std::string bus_key(const std::string& name) { return "cooling.bus." + name + "[{#BUS.ID}]"; }
inline std::string group_key(const std::string& name) { return "cooling.group." + name + "[{#GROUP.ID}]"; }
inline Text of_bus(const Text& what) { return Text{"Bus {#BUS}: ", "总线 {#BUS}："} + what; }
inline Text of_group(const Text& what) { return Text{"Group {#GROUP}: ", "机组群 {#GROUP}："} + what; }
void add_unit_discovery(Template& exporter, const Input& input);
// Discovers each of `list` in the exporter's summary, with {#MACRO} to read and {#MACRO.ID} for keys.
Step summary_discovery(std::string_view list, std::string_view macro);
// A script that may call `literal(text, longest)`.
Step discovery_script(const std::string& body);
void add_exporter_dashboard(Template& exporter, const std::vector<Graph>& prototypes);

}  // namespace cooling::generate::zabbix
