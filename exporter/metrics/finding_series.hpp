// The series of the findings, which the rules and Zabbix forward.
#pragma once

#include "exporter/site/watch.hpp"

namespace cooling::metrics {

// With `only`, those of that device and of its bus.
void append_findings(std::string& page, const site::State& state, const config::Device* only = nullptr);

}  // namespace cooling::metrics
