// The flags of the commands that talk to the running exporter.
#include "exporter/cli/findings.hpp"
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/healthcheck.hpp"
#include "exporter/cli/recall.hpp"
#include "exporter/cli/set.hpp"
#include "exporter/cli/suppress.hpp"

namespace cooling::cli::flags {
namespace {

void add_remote(CLI::App& app, Remote& remote) {
  app.add_option("--url", remote.url, "The exporter")->type_name("URL")->capture_default_str();
  app.add_option("--ca-file", remote.ca_file, "The authority of the exporter's certificate")->type_name("FILE");
  auto* certificate = app.add_option("--cert-file", remote.cert_file, "A client certificate")->type_name("FILE");
  app.add_option("--key-file", remote.key_file, "Its key")->type_name("FILE")->needs(certificate);
}

void add_password(CLI::App& app, Remote& remote) {
  auto* user = app.add_option("--user", remote.user, "For an exporter that asks for a password");
  app.add_option("--password-file", remote.password_file, "The password; without it, $COOLING_EXPORTER_PASSWORD")
      ->type_name("FILE")
      ->needs(user);
}

void add_token(CLI::App& app, std::string& file) {
  app.add_option("--token-file", file, "The token; without it, $COOLING_EXPORTER_TOKEN")->type_name("FILE");
}

void add_terms(CLI::App& app, SuppressOptions& options) {
  auto* duration = app.add_option("--for", options.duration, "For how long, such as 4h or 7d")->type_name("DURATION");
  auto* until = app.add_option("--until", options.until, "Or until when, such as \"2027-04-01 08:00\"")
                    ->type_name("TIME")
                    ->excludes(duration);
  auto* reason = app.add_option("--reason", options.reason, "Why, for whoever looks next")->type_name("TEXT");
  app.add_flag("--end", options.end, "End it now")->excludes(duration, until, reason);
  app.add_flag("--dry-run", options.dry_run, "Run every check and show the answer; change nothing");
  add_remote(app, options.exporter);
  add_token(app, options.token_file);
}

void add_findings(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "findings", "List what needs a person; exits as a Nagios plugin does", run_findings);
  add_remote(command, options.exporter);
  add_password(command, options.exporter);
  add_language(command, options.language, "The language of titles");
  command.add_flag("--json", options.json, "Print the exporter's JSON");
}

void add_set(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "set", "Switch a unit or change a setting, through the running exporter", run_set);
  command.add_option("device", options.device, "The device's name")->required();
  command.add_option("point", options.point, "The point's name")->required();
  command.add_option("value", options.value, "A number in panel units, on or off, a state's name, or a time or now")
      ->required();
  add_remote(command, options.exporter);
  add_token(command, options.token_file);
  command.add_flag("--dry-run", options.dry_run, "Run every check and show the frame; send nothing");
  command.add_flag("-y,--yes", options.yes, "Do not ask before switching off");
}

void add_maintenance(CLI::App& app, Action& action) {
  auto [command, options] = add_command(
      app, action, "maintenance", "Quiet a unit for a time, and refuse writes to it; no lockout", run_maintenance);
  command.add_option("device", options.target, "The device's name")->required();
  add_terms(command, options);
}

void add_shelve(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "shelve", "Quiet one finding for a time", run_shelve);
  command.add_option("id", options.target, "The finding's id, as findings lists it")->required();
  add_terms(command, options);
}

// Each filter is a parameter of the route, under the same name.
void add_recall(CLI::App& app, Action& action) {
  using Filters = std::initializer_list<std::array<const char*, 3>>;
  const auto add = [&](const char* name, const char* about, int (*run)(const RecallOptions&), Filters filters) {
    auto [command, options] = add_command(app, action, name, about, run);
    for (const auto& [key, type, help] : filters)
      command.add_option(std::string("--") + key, options.query[key], help)->type_name(type);
    command.add_option("--room", options.query["room"], "Only this room")->type_name("NAME");
    add_remote(command, options.exporter);
    add_password(command, options.exporter);
    add_language(command, options.language, "The language of the table");
    auto* csv = command.add_flag("--csv", options.csv, "Print CSV");
    command.add_flag("--json", options.json, "Print the exporter's JSON")->excludes(csv);
  };
  add("events", "List what has happened, from the running exporter", run_events,
      {{"from", "TIME", "Such as 2026-11-03 or \"2026-11-03 14:05\""},
       {"to", "TIME", "The last day or time"},
       {"device", "NAME", "Only this unit"},
       {"type", "TYPE", "Such as finding_started"},
       {"limit", "1-10000", "How many of the newest; 100, or 10000 as CSV"}});
  add("settings", "List the units' settings, and where those of a group differ", run_settings,
      {{"at", "TIME", "As they were then, such as 2026-11-03"}, {"device", "NAME", "Only this unit"}});
  add("report", "Print a month's report of rooms and units", run_report,
      {{"month", "MONTH", "Such as 2026-11; this one by default"}});
}

void add_healthcheck(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "healthcheck",
                                        "Exit 0 if the running exporter answers; for containers", run_healthcheck);
  command.add_option("--url", options.url, "The exporter")->type_name("URL")->capture_default_str();
  command.add_option("--ca-file", options.ca_file, "The authority of the exporter's certificate")->type_name("FILE");
}

}  // namespace

void add_client_commands(CLI::App& app, Action& action) {
  add_findings(app, action);
  add_set(app, action);
  add_maintenance(app, action);
  add_shelve(app, action);
  add_recall(app, action);
  add_healthcheck(app, action);
}

}  // namespace cooling::cli::flags
