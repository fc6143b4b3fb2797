// A made-up day for the demo's room, so that its charts, its events and its report have something to show.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::cli {

// Into a new database in this folder, with all of it marked as made up.
void make_up_a_day(const config::Config& config, const std::filesystem::path& folder);

}  // namespace cooling::cli
