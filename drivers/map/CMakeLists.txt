# The shared library, because the header-only build aborts on some non-ASCII keys.
pkg_check_modules(tomlplusplus REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
cooling_library(cooling_map cooling_modbus PkgConfig::tomlplusplus)

file(GLOB shipped_maps CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/maps/*.toml)
cooling_embed(cooling_map shipped_maps ${shipped_maps})
