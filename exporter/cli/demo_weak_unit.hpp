// A weak unit takes a day to show, so the demo's judge is given the turns of two simulated days before its start.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::cli {

// The first unit is the weak one. It goes into the database in this folder, as a restart would find it.
void make_up_a_weak_unit(const config::Config& config, const std::filesystem::path& folder);

}  // namespace cooling::cli
