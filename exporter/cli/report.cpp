#include "exporter/cli/report.hpp"

#include <fmt/format.h>

#include "drivers/modbus/descriptor.hpp"

namespace cooling::cli {

void print_output(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw std::runtime_error("cannot write the output: " + error_text());
}

void print_error(std::string_view message) {
  std::fputs(fmt::format("cooling_exporter: {}\n", message).c_str(), stderr);
}

bool print_problems(const text::Problems& problems) {
  for (const auto& warning : problems.warnings()) fmt::print(stderr, "warning: {}\n", warning);
  for (const auto& error : problems.errors()) fmt::print(stderr, "{}\n", error);
  return problems.error_count() == 0;
}

map::Catalog open_catalog(const std::string& maps_folder) {
  text::Problems problems;
  map::Catalog catalog(maps_folder, problems);
  if (!print_problems(problems)) throw std::runtime_error(fmt::format("the maps in {} have errors", maps_folder));
  return catalog;
}

std::shared_ptr<const map::Map> find_map(map::Catalog& catalog, const std::string& name) {
  if (!catalog.has(name))
    throw UsageError(fmt::format("unknown map \"{}\"{}", name, text::suggestion(name, catalog.names())));
  text::Problems problems;
  auto map = catalog.find(name, problems);
  if (!print_problems(problems) || !map) throw std::runtime_error(fmt::format("the map \"{}\" has errors", name));
  return map;
}

std::shared_ptr<const map::Map> find_modbus_map(map::Catalog& catalog, const std::string& name) {
  auto map = find_map(catalog, name);
  if (map->agent) throw UsageError(fmt::format("{} is an SNMP map, so it needs --port snmp://HOST", name));
  return map;
}

}  // namespace cooling::cli
