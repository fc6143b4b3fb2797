// The template of one map: a unit's readings, alarms and state of contact, all from one request.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate::zabbix {

std::string unit_template(const map::Map& map, Language language);

}  // namespace cooling::generate::zabbix
