// The manual's page of commands and flags, from the parser's own table.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace cooling::cli::flags {

std::string flags_page(const CLI::App& program);

}  // namespace cooling::cli::flags
