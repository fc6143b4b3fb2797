// `scan`, `read` and `simulate` where --port names an SNMP agent.
#pragma once

#include "drivers/snmp/peer.hpp"
#include "exporter/cli/read/read.hpp"
#include "exporter/cli/scan.hpp"
#include "exporter/cli/simulate.hpp"

namespace cooling::cli {

int run_agent_scan(const ScanOptions& options);
int run_agent_read(const ReadOptions& options);
int run_agent_simulate(const SimulateOptions& options);

}  // namespace cooling::cli
