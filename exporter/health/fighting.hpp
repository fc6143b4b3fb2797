// `units_fighting`: one unit of a room heats or humidifies while another undoes it.
#pragma once

#include <span>

#include "exporter/health/unit_judge.hpp"

namespace cooling::health {

// `room` has the indexes of the units that share a `room` label.
void detect_fighting(const std::vector<std::size_t>& room, std::span<const Verdict> verdicts,
                     std::span<UnitJudge> units);

}  // namespace cooling::health
