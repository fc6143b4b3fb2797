// The groups of rules, as text.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate::prometheus {

// A file of rules/.
const std::string& written_rules(const std::string& name);

// The hold, and an alert for each kind of finding but alarms.
std::string finding_group();

// An alert for each alarm of a map. Empty for a map that has none.
std::string alarm_groups(const map::Map& map);

// For the alarms that no map's file takes.
std::string other_alarms_group(const Input& input);

// What an exporter cannot report itself, and the heartbeat.
std::string watchdog_group();

}  // namespace cooling::generate::prometheus
