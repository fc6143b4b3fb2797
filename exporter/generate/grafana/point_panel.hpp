// The panel that shows one group of a map's points, under their titles and in the units of the controller's panel.
#pragma once

#include "exporter/generate/generate.hpp"
#include "exporter/generate/grafana/panel.hpp"
#include "exporter/generate/grafana/promql.hpp"
#include "exporter/generate/grafana/topic.hpp"

namespace cooling::generate::grafana {

Panel point_panel(const Group& group, const Scope& scope, const Input& input);

}  // namespace cooling::generate::grafana
