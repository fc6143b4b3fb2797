// The JSON of /api/v1/devices and /api/v1/groups.
#pragma once

#include "exporter/site/watch.hpp"

namespace cooling::web {

std::string devices_json(const site::State& state);
std::string device_json(const site::State& state, const config::Device& device);
std::string groups_json(const site::State& state);

}  // namespace cooling::web
