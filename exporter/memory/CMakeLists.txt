find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
cooling_library(cooling_memory cooling_health SQLite::SQLite3 ZLIB::ZLIB nlohmann_json::nlohmann_json spdlog::spdlog
                Threads::Threads)
