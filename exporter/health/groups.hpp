// Counts what is left of each group, and tells a lost unit from one that a dead bus hides.
#pragma once

#include <span>

#include "exporter/health/ledger.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

// Whether the link is open, and all of a bus's two or more units have stopped answering: the likely cause is their
// wire. It is true from the moment that the first is down, so that this one is not blamed alone.
bool is_silent_bus(std::span<const Verdict> units);
// By bus.
std::vector<bool> silent_buses(const config::Config& config, std::span<const Verdict> devices);

// `devices` and the result are in the order of the configuration.
std::vector<GroupVerdict> judge_groups(const config::Config& config, const std::vector<Verdict>& devices);

// `group_short` and `group_no_spare`.
void detect_shortage(const config::Group& group, const GroupVerdict& verdict, Ledger& ledger);

}  // namespace cooling::health
