find_package(prometheus-cpp REQUIRED GLOBAL)
cooling_library(cooling_config cooling_bus prometheus-cpp::core)
