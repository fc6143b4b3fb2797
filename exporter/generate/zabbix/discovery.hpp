// Turns an exporter's configured buses and devices into rows of low-level discovery, and the devices into hosts.
#pragma once

#include "exporter/generate/zabbix/template.hpp"

namespace cooling::generate::zabbix {

// From the exporter's summary: {#BUS} to read, and {#BUS.ID} for keys.
Step bus_discovery();

void add_unit_discovery(Template& exporter, const Input& input);

}  // namespace cooling::generate::zabbix
