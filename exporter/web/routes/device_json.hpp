// The JSON of /api/v1/devices.
#pragma once

#include "exporter/config/site.hpp"

namespace cooling::web {

std::string devices_json(const config::Site& site);
std::string device_json(const config::Site& site, const config::Device& device);

}  // namespace cooling::web
