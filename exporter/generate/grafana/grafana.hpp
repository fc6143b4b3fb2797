// Grafana dashboards: one a map, the wall and bus health, with the files that provision them.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

std::vector<File> grafana_files(const Input& input);

}  // namespace cooling::generate
