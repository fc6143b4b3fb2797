// What a scan found, in words: the evidence for each unit, and the configuration. Pure functions.
#pragma once

#include "drivers/modbus/port.hpp"
#include "exporter/cli/scan/scanner.hpp"

namespace cooling::cli {

struct Findings {
  std::string name;  // of the bus
  modbus::Port port;
  modbus::LineSettings line;
  bool echo = false;
  std::map<std::uint8_t, FoundUnit> units;
  std::vector<std::uint8_t> tried;
  std::string cut_short;  // why the scan did not finish
};

// "9600 8N1"
std::string line_text(const modbus::LineSettings& line);
std::string evidence_text(const FoundUnit& unit);
// It has a [[bus]] only if a unit was recognised, since one without a device would not pass `check`.
std::string config_text(const Findings& findings);
std::string advice_text(const Findings& findings, bool tried_settings);

}  // namespace cooling::cli
