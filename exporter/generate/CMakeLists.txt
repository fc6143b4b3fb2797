find_package(yaml-cpp REQUIRED)
cooling_library(cooling_generate cooling_map nlohmann_json::nlohmann_json yaml-cpp)
