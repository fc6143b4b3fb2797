// The body of /api/v1/findings.
#pragma once

#include "exporter/site/watch.hpp"

namespace cooling::web {

std::string findings_json(const site::State& state);

}  // namespace cooling::web
