// What `check` says of the points that a site's own map only assumes.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::cli {

// Of the maps that the devices use, or without a configuration of all in the folder. A shipped map's assumptions are on
// its reference page.
void print_assumed_points(const std::optional<config::Config>& config, const std::string& maps_folder);

}  // namespace cooling::cli
