// One cause pages once: a finding that another explains is suppressed.
#pragma once

#include "exporter/health/ledger.hpp"

namespace cooling::health {

// Sets the state of each of the ledger's findings. `bus` and `map` are those of a device, and else null.
void explain(Ledger& ledger, Ledger* bus, const map::Map* map, TimePoint now);

}  // namespace cooling::health
