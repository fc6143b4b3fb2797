// The UIDs of the dashboards. Links in alerts and bookmarks hold them, so they never change.
#pragma once

#include <string>
#include <string_view>

namespace cooling::generate {

constexpr std::string_view wall_uid = "cooling-wall";
constexpr std::string_view bus_uid = "cooling-bus";

// `cooling-map-NAME`, or for a name too long for Grafana's 40 characters, its beginning and a hash.
std::string dashboard_uid(std::string_view map_name);

}  // namespace cooling::generate
