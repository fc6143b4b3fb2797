// The rules that hold for every map: outages, the health of buses and exporters, writes and heat.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate::prometheus {

File fleet_file();

}  // namespace cooling::generate::prometheus
