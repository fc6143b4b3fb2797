// Tries out whether a recognised unit needs the master to wait before a request. Its own map's silence is always kept.
#pragma once

#include "exporter/commission/read_only_bus.hpp"
#include "exporter/commission/scan_result.hpp"

namespace cooling::commission {

// Asks it once. A slow unit gets more than `timeout`.
bool answers(ReadOnlyBus& bus, const FoundUnit& unit, Duration timeout);

// The `silence` that it needs after its own reply; zero for none.
Duration silence_needed(ReadOnlyBus& bus, const FoundUnit& unit, Duration timeout);

// The `pause_after_timeout` that it needs, and at least `known`. `miss` sends a request that no unit answers.
Duration pause_needed(ReadOnlyBus& bus, const FoundUnit& unit, Duration timeout, const std::function<void()>& miss,
                      Duration known);

}  // namespace cooling::commission
