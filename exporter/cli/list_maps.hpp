// `maps`: the maps that this binary and a site's folder hold, or the points of one.
#pragma once

#include <string>

namespace cooling::cli {

struct MapsOptions {
  std::string map;
  std::string maps_folder;
};

int run_maps(const MapsOptions& options);

}  // namespace cooling::cli
