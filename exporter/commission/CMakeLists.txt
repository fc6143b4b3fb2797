cooling_library(cooling_commission cooling_bus cooling_agent cooling_capture)
cooling_embed(cooling_commission import_synonyms ${PROJECT_SOURCE_DIR}/maps/import/synonyms.toml
              ${PROJECT_SOURCE_DIR}/maps/import/phrases.toml)
