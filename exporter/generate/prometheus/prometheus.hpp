// Prometheus rules: a file a map, with a rule for each of its alarms, one for the fleet, and one for older settings.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

std::vector<File> prometheus_files(const Input& input);

// The same as PrometheusRule objects, for the Prometheus Operator.
std::vector<File> prometheus_operator_files(const Input& input);

}  // namespace cooling::generate
