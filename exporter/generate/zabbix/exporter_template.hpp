// The template that a user links: it watches one exporter and its buses, and discovers its units.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate::zabbix {

std::string exporter_template(const Input& input);

}  // namespace cooling::generate::zabbix
