// Each adds the commands of one job. The one that is given sets `action`.
#pragma once

#include "exporter/cli/flags/flags.hpp"
#include "exporter/cli/serve.hpp"

namespace cooling::cli::flags {

// The flags of the exporter itself, which has no command.
void add_daemon(CLI::App& app, ServeOptions& options);

void add_serving_commands(CLI::App& app, Action& action);
void add_map_commands(CLI::App& app, Action& action);
void add_unit_commands(CLI::App& app, Action& action);
void add_client_commands(CLI::App& app, Action& action);
void add_history_commands(CLI::App& app, Action& action);

}  // namespace cooling::cli::flags
