cooling_library(cooling_map cooling_modbus cooling_snmp cooling_text)

file(GLOB shipped_maps CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/maps/*.toml)
cooling_embed(cooling_map shipped_maps ${shipped_maps})
