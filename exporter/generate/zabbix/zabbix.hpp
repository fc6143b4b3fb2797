// Zabbix 6.0 templates: one a map, and one that watches an exporter and discovers its units.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

std::vector<File> zabbix_files(const Input& input);

}  // namespace cooling::generate
