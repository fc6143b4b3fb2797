find_package(prometheus-cpp REQUIRED GLOBAL)
cooling_library(cooling_site cooling_memory cooling_control prometheus-cpp::core)
