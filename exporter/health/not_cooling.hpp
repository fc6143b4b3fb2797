// `unit_not_cooling`: a compressor runs, and the air leaves the unit almost as warm as it came.
#pragma once

#include "exporter/health/ledger.hpp"
#include "exporter/health/observation.hpp"

namespace cooling::health {

void detect_not_cooling(const map::Map& map, const Observation& seen, bool stopped, Ledger& ledger);

}  // namespace cooling::health
