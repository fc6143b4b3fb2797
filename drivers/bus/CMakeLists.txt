cooling_library(cooling_bus cooling_map spdlog::spdlog)
