// A unit's graphs, and the widgets of the template dashboards.
#pragma once

#include "exporter/generate/zabbix/template.hpp"

namespace cooling::generate::zabbix {

// Every measurement that has a unit, beside others of that unit.
std::vector<Graph> unit_graphs(const Template& unit, const map::Map& map);

// Tiles show only items that say so when they are not known: an old number in large type looks fresh.
Json unit_widgets(const Template& unit, const map::Map& map, const std::vector<Graph>& graphs);

// A row of tiles, each a title and an item's key, and then each graph prototype for all that it was discovered for.
Json exporter_widgets(const Template& exporter, const Pairs& tiles, const std::vector<Graph>& prototypes);

}  // namespace cooling::generate::zabbix
