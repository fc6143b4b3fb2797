find_package(OpenSSL 3 REQUIRED)
cooling_library(cooling_control cooling_config nlohmann_json::nlohmann_json OpenSSL::Crypto)
