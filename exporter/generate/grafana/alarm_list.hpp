// The raised alarms in words, worst first.
#pragma once

#include "exporter/generate/generate.hpp"
#include "exporter/generate/grafana/panel.hpp"
#include "exporter/generate/grafana/promql.hpp"

namespace cooling::generate::grafana {

std::string_view severity_colour(map::Severity severity);
map::Text severity_word(map::Severity severity);

// A 1 for each alarm that is raised, or was when it could last be read.
std::string raised_alarms(const Scope& scope, std::string_view matchers = {});

// The alarms of each series of `units`, under its `name` if it has one. The words come from the maps of `input`.
// The list says "no alarms" only when all can be read.
Panel alarm_list(const Scope& scope, std::string_view units, const Input& input);

}  // namespace cooling::generate::grafana
