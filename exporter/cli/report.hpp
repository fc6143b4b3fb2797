// How a command tells its user what is wrong.
#pragma once

#include <stdexcept>

#include "drivers/map/catalog.hpp"

namespace cooling::cli {

// Makes the program exit with code 2. Any other exception gives code 1.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Throws when standard output cannot be written.
void print_output(const std::string& text);
void print_error(std::string_view message);
// True when there was no error.
bool print_problems(const text::Problems& problems);

// These throw, after printing the maps' problems.
map::Catalog open_catalog(const std::string& maps_folder);
std::shared_ptr<const map::Map> find_map(map::Catalog& catalog, const std::string& name);
std::shared_ptr<const map::Map> find_modbus_map(map::Catalog& catalog, const std::string& name);

}  // namespace cooling::cli
