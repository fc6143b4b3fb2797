find_package(SQLite3 REQUIRED)
cooling_library(cooling_memory cooling_health SQLite::SQLite3 nlohmann_json::nlohmann_json spdlog::spdlog
                Threads::Threads)
