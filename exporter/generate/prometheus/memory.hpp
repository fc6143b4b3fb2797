// Recording rules that remember what the exporter no longer serves: alarms, heat and outages through a silence.
#pragma once

#include "exporter/generate/prometheus/rule.hpp"

namespace cooling::generate::prometheus {

// They must be evaluated in this order, in one group.
std::vector<Rule> memory_rules();

}  // namespace cooling::generate::prometheus
