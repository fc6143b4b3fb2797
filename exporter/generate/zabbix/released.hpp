// What only earlier releases need: their triggers' ids, so that an import keeps open problems, and the macros with
// which a site had Zabbix judge. At its default, such a macro leaves everything to the exporter.
#pragma once

#include "exporter/generate/zabbix/template.hpp"
#include "exporter/health/kinds.hpp"

namespace cooling::generate::zabbix {

struct ReleasedTrigger {
  std::string id;
  std::string scope;
  std::string wait;       // an expression that is false while a macro delays the problem
  std::string overruled;  // one that is true while a macro takes the finding's place
};

ReleasedTrigger released_trigger(const health::KindRow& row);
std::string released_id(const std::string& id);
std::string waits_for_polls(const std::string& key, std::string_view value);

void add_bus_macros(Template& exporter, Contents& prototypes);
// Gives the expression that is true of a discovered threshold which the macro replaces, or nothing.
std::string add_heat_macro(Template& unit, const map::Map& map, Contents& contents);
bool is_main_temperature(const map::Map& map, const map::Point& point);

}  // namespace cooling::generate::zabbix
