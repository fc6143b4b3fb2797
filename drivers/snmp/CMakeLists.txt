pkg_check_modules(netsnmp REQUIRED IMPORTED_TARGET GLOBAL netsnmp)
cooling_library(cooling_snmp PkgConfig::netsnmp fmt::fmt Threads::Threads)
