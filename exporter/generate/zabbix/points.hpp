// An item for each readable point of a map, and a trigger for each alarm.
#pragma once

#include "exporter/generate/zabbix/template.hpp"

namespace cooling::generate::zabbix {

std::string point_key(const map::Point& point);

void add_points(Template& unit, const map::Map& map, Contents& contents);

}  // namespace cooling::generate::zabbix
