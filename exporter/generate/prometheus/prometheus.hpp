// Prometheus rules: a file a map, with a rule for each of its alarms, and one file for the fleet.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

std::vector<File> prometheus_files(const Input& input);

}  // namespace cooling::generate
