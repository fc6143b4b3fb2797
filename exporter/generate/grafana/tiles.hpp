// Each unit's condition at a glance: a word, a colour and its main temperature.
#pragma once

#include "exporter/generate/generate.hpp"
#include "exporter/generate/grafana/panel.hpp"
#include "exporter/generate/grafana/promql.hpp"

namespace cooling::generate::grafana {

// A 1 for each unit of the last day, whose label `status` names its worst condition.
std::string unit_status(const Scope& scope, const Input& input);
std::vector<Mapping> status_mappings(const Input& input);

// Return air, or a chiller's supply water; the warmest where there are several.
std::string main_temperature(const Scope& scope);

// A 1 for each cooling exporter that is down and whose units are not remembered.
std::string unknown_exporters(const Scope& scope);

// A 1 for each unit of the roster that gives no data.
std::string lost_units(const Scope& scope);

// One tile for each series of `units`, which has a `name`.
Panel tiles(const Scope& scope, std::string_view units, const Input& input);

}  // namespace cooling::generate::grafana
