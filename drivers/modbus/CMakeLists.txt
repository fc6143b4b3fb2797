pkg_check_modules(libmodbus REQUIRED IMPORTED_TARGET GLOBAL libmodbus)
cooling_library(cooling_modbus PkgConfig::libmodbus fmt::fmt Threads::Threads)
