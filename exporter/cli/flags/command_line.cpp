#include "exporter/cli/flags/command_line.hpp"

#include "drivers/text/time_zone.hpp"
#include "exporter/cli/findings.hpp"
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/metrics/own_series.hpp"

namespace cooling::cli {

int run_command_line(int argc, char** argv) {
  CLI::App app("Polls machine-room air conditioners and chillers over Modbus, and serves them to Prometheus.",
               "cooling_exporter");
  app.set_version_flag("--version", "cooling_exporter " + std::string(metrics::version()));
  ServeOptions serving;
  flags::add_daemon(app, serving);
  flags::Action action = [&serving] { return serve(serving); };
  flags::add_serving_commands(app, action);
  flags::add_unit_commands(app, action);
  flags::add_map_commands(app, action);
  flags::add_client_commands(app, action);
  flags::add_history_commands(app, action);
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
    const bool daemon = app.get_subcommands().empty();
    if (daemon && serving.files.config.empty())
      throw CLI::ValidationError("Give --config.file=FILE, or try: cooling_exporter demo");
    if (!daemon && !app.parse_order().empty()) throw CLI::ValidationError("Flags go after the command.");
    if (const auto warning = text::settle_time_zone()) print_error("warning: " + *warning);
    return action();
  } catch (const CLI::ParseError& error) {
    const int wrong_usage = app.got_subcommand("findings") ? nagios_unknown : 2;
    return app.exit(error) == 0 ? 0 : wrong_usage;
  } catch (const UsageError& error) {
    print_error(error.what());
    return 2;
  } catch (const std::exception& error) {
    print_error(error.what());
    return 1;
  }
}

}  // namespace cooling::cli
