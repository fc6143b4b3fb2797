// The flags of the commands that judge a site's history, or make one up.
#include "exporter/cli/backtest.hpp"
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/simulate_history.hpp"

namespace cooling::cli::flags {
namespace {

void add_backtest(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "backtest",
                                        "Say what would have fired on a site's history; opens no port", run_backtest);
  command.add_option("file", options.file, "The history as CSV; - for standard input");
  command.add_option("--config.file", options.config, "The configuration")->type_name("FILE")->required();
  add_maps_folder(command, options.maps_folder);
  command.add_flag("--json", options.json, "Print JSON");
  add_language(command, options.language, "The language of titles");
  command.add_flag("--skip-unknown-columns", options.skip_unknown_columns, "Leave out columns that name no point");
  command.add_option("--date-order", options.date_order, "How to read a date such as 07/08/2026")
      ->check(CLI::IsMember({"dmy", "mdy"}));
  auto* from = command.add_option("--from", options.from, "Begin here, such as 2026-06-01")->type_name("TIME");
  command.add_option("--to", options.to, "End here; a date alone is the whole day")->type_name("TIME");
  auto* url = command.add_option("--prometheus.url", options.prometheus_url, "Take the history from this Prometheus")
                  ->type_name("URL")
                  ->needs(from);
  command.add_option("--prometheus.match", options.match, R"(This site's series, such as instance="hall-a:10160")")
      ->type_name("MATCHERS")
      ->needs(url);
  add_duration(command, "--prometheus.step", options.step, "From row to row");
  command.add_option("--prometheus.auth-file", options.auth_file, "Holds the value of the Authorization header")
      ->type_name("FILE")
      ->needs(url);
  command.add_option("--prometheus.ca-file", options.ca_file, "The authority of its certificate")
      ->type_name("FILE")
      ->needs(url);
}

void add_simulate_history(CLI::App& app, Action& action) {
  auto [command, options] = add_command(
      app, action, "simulate-history", "Print a site's history in simulated rooms, for backtest", run_simulate_history);
  command.add_option("--config.file", options.config, "The configuration")->type_name("FILE")->required();
  add_maps_folder(command, options.maps_folder);
  command.add_option("--from", options.from, "The midnight at which it begins")
      ->type_name("TIME")
      ->capture_default_str();
  command.add_option("--days", options.days, "How long it is")->check(CLI::Range(1, 3660))->capture_default_str();
  add_duration(command, "--interval", options.plan.interval, "From row to row");
  command.add_option("--turn-hours", options.turn_hours, "How long a unit is on duty")
      ->check(CLI::Range(1, 8760))
      ->capture_default_str();
  command.add_option("--probe-step", options.plan.probe_step, "The least step of a temperature, in kelvin")
      ->check(CLI::Range(0.01, 2.0))
      ->capture_default_str();
  command.add_option("--seed", options.plan.seed, "Of the load, the units and the noise")->capture_default_str();
  auto* failure =
      command.add_option("--failure", options.failure, "A failure to plant")
          ->check(CLI::IsMember(std::vector<std::string>(sim::failure_names.begin(), sim::failure_names.end())));
  command.add_option("--device", options.device, "The unit that fails; the first by default")->needs(failure);
  command.add_option("--after-hours", options.after_hours, "When it fails")
      ->check(CLI::Range(0.0, 87840.0))
      ->capture_default_str()
      ->needs(failure);
  command.add_option("--for-hours", options.for_hours, "When it is mended again; never by default")
      ->check(CLI::Range(0.01, 87840.0))
      ->needs(failure);
}

}  // namespace

void add_history_commands(CLI::App& app, Action& action) {
  add_backtest(app, action);
  add_simulate_history(app, action);
}

}  // namespace cooling::cli::flags
