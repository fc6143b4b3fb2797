cooling_library(cooling_source cooling_map spdlog::spdlog)
