// The wall display: every unit on one screen of 1920×1080.
#pragma once

#include "exporter/generate/grafana/dashboard.hpp"

namespace cooling::generate::grafana {

Dashboard wall(const Input& input);

}  // namespace cooling::generate::grafana
