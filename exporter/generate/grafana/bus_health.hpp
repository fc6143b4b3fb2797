// The dashboard of how well the buses work: who answers, load, errors, latency and the age of data.
#pragma once

#include "exporter/generate/grafana/dashboard.hpp"

namespace cooling::generate::grafana {

Dashboard bus_health(const Input& input);

}  // namespace cooling::generate::grafana
