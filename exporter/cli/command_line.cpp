#include "exporter/cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "drivers/text/time_zone.hpp"
#include "exporter/cli/backtest.hpp"
#include "exporter/cli/check.hpp"
#include "exporter/cli/demo.hpp"
#include "exporter/cli/findings.hpp"
#include "exporter/cli/generate.hpp"
#include "exporter/cli/healthcheck.hpp"
#include "exporter/cli/import.hpp"
#include "exporter/cli/list_maps.hpp"
#include "exporter/cli/read/read.hpp"
#include "exporter/cli/recall.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/scan.hpp"
#include "exporter/cli/set.hpp"
#include "exporter/cli/simulate.hpp"
#include "exporter/cli/simulate_history.hpp"
#include "exporter/cli/systemd.hpp"
#include "exporter/memory/calendar.hpp"
#include "exporter/metrics/own_series.hpp"

namespace cooling::cli {
namespace {

using Action = std::function<int()>;

// Adds a command, and gives it with the options that its flags fill.
template <class Options>
std::pair<CLI::App&, Options&> add_command(CLI::App& app, Action& action, const char* name, const char* about,
                                           int (*run)(const Options&)) {
  auto options = std::make_shared<Options>();
  auto* command = app.add_subcommand(name, about);
  command->callback([&action, options, run] { action = [options, run] { return run(*options); }; });
  return {*command, *options};
}

void add_maps_folder(CLI::App& app, std::string& folder) {
  app.add_option("--maps.dir", folder, "A folder of the site's own maps")->type_name("DIR");
}

void add_files(CLI::App& app, Files& files) {
  app.add_option("--config.file", files.config, "The configuration")->type_name("FILE");
  app.add_option("--web.config.file", files.web_config, "TLS and passwords, in the exporter-toolkit's YAML")
      ->type_name("FILE");
  add_maps_folder(app, files.maps_folder);
}

void add_serving(CLI::App& app, ServeOptions& options) {
  app.add_option("--web.listen-address", options.listen_address, "Where to serve")
      ->type_name("[HOST]:PORT")
      ->capture_default_str();
  const auto check_url = [](const std::string& url) -> std::string {
    const bool is_web = url.starts_with("http://") || url.starts_with("https://");
    const bool is_plain = std::ranges::all_of(url, [](unsigned char c) { return c > ' ' && c < 0x7F; });
    if (is_web && is_plain && url.size() <= 1000 && url.find_first_of("?#@") == std::string::npos) return "";
    return "write http://HOST[:PORT][/PATH] or https://…, in up to 1000 ASCII characters, with no query or password";
  };
  app.add_option("--web.external-url", options.external_url, "The status page's address, for links in messages")
      ->type_name("URL")
      ->check(check_url);
  app.add_flag("--web.enable-lifecycle", options.lifecycle, "Allow POST /-/reload");
  app.add_option("--log.level", options.log_level, "The least severity to log")
      ->transform(CLI::IsMember({"debug", "info", "warn", "error"}, CLI::ignore_case))
      ->capture_default_str();
  app.add_option("--log.format", options.log_format, "The form of log lines")
      ->transform(CLI::IsMember({"logfmt", "json"}, CLI::ignore_case))
      ->capture_default_str();
}

void add_storage(CLI::App& app, memory::StoreOptions& storage) {
  storage.folder = state_directory();
  const auto set_folder = [&storage](const std::string& folder) { storage.folder = folder; };
  app.add_option_function<std::string>("--storage.path", set_folder,
                                       "Where to keep events and trends; $STATE_DIRECTORY, or else memory only")
      ->type_name("DIR");
  const auto set_retention = [&storage](const std::string& text) {
    const auto retention = memory::parse_retention(text);
    if (!retention)
      throw CLI::ValidationError("--storage.retention.time", "write a time such as 400d, 8w or 2y, from 1s to 100y");
    storage.retention = *retention;
  };
  app.add_option_function<std::string>("--storage.retention.time", set_retention, "For how long to keep them")
      ->type_name("DURATION")
      ->default_str("400d");
}

void add_line(CLI::App& app, modbus::LineSettings& line) {
  app.add_option("--baud", line.baud, "The baud rate")
      ->check(CLI::IsMember(std::vector(modbus::baud_rates.begin(), modbus::baud_rates.end())))
      ->capture_default_str();
  const auto set_parity = [&line](const std::string& word) {
    line.parity =
        static_cast<modbus::Parity>(std::ranges::find(modbus::parity_names, word) - modbus::parity_names.begin());
  };
  app.add_option_function<std::string>("--parity", set_parity, "The parity; none by default")
      ->transform(CLI::IsMember({"none", "even", "odd"}, CLI::ignore_case));
  app.add_option("--stop-bits", line.stop_bits, "The stop bits")->check(CLI::Range(1, 2))->capture_default_str();
}

Duration duration_of(const char* flag, const std::string& text) {
  const auto parsed = text::parse_duration(text);
  if (!parsed || *parsed > std::chrono::hours(1))
    throw CLI::ValidationError(flag, "write a duration such as 500ms or 5s, of at most 1h");
  return *parsed;
}

// `Target` is a duration, or an optional one.
template <class Target>
void add_duration(CLI::App& app, const char* name, Target& duration, const char* about) {
  const auto set = [&duration, name](const std::string& text) { duration = duration_of(name, text); };
  app.add_option_function<std::string>(name, set, about)
      ->type_name("DURATION")
      ->default_str(text::duration_text(std::optional<Duration>(duration).value_or(Duration{})));
}

void add_language(CLI::App& app, std::string& language, const char* about) {
  app.add_option("--language", language, about)
      ->transform(CLI::IsMember({"en", "zh"}, CLI::ignore_case))
      ->capture_default_str();
}

void add_control(CLI::App& app, std::string& path) {
  app.add_option("--control", path, "Also take the simulator's commands from a named pipe made here")
      ->type_name("PATH");
}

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

void add_demo(CLI::App& app, Action& action) {
  auto [command, options] = add_command(
      app, action, "demo", "Poll a simulated room of five makes; needs no hardware or configuration", run_demo);
  add_serving(command, options.serve);
  add_control(command, options.control);
}

void add_check(CLI::App& app, Action& action) {
  auto [command, files] =
      add_command(app, action, "check", "Check a configuration and a site's maps; opens no port", run_check);
  add_files(command, files);
  command.require_option();
}

void add_maps(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "maps", "List the maps, or the points of one", run_maps);
  command.add_option("map", options.map, "The map whose points to list");
  add_maps_folder(command, options.maps_folder);
}

void add_snmp(CLI::App& app, ConnectionOptions& options) {
  constexpr std::array<std::array<const char*, 4>, 8> flags{{
      {"--snmp.version", "version", "1|2c|3", "The version of SNMP; 2c by default"},
      {"--snmp.community-file", "community_file", "FILE", "Holds the community; public by default"},
      {"--snmp.user", "user", "NAME", "The user, with version 3"},
      {"--snmp.context", "context", "NAME", "The context, with version 3"},
      {"--snmp.auth", "auth", "HASH", "md5, sha, sha224, sha256, sha384 or sha512"},
      {"--snmp.auth-password-file", "auth_password_file", "FILE", "Holds the password of --snmp.auth"},
      {"--snmp.privacy", "privacy", "CIPHER", "aes, aes192 or aes256"},
      {"--snmp.privacy-password-file", "privacy_password_file", "FILE", "Holds the password of --snmp.privacy"},
  }};
  for (const auto& flag : flags) {
    const auto set = [&options, key = flag[1]](const std::string& text) { options.snmp[key] = text; };
    app.add_option_function<std::string>(flag[0], set, flag[3])->type_name(flag[2]);
  }
}

void add_connection(CLI::App& app, ConnectionOptions& options, const char* default_timeout) {
  app.add_option("--port", options.port, "A serial port, tcp://HOST:PORT, rtu+tcp://HOST:PORT or snmp://HOST")
      ->type_name("PORT")
      ->required();
  add_snmp(app, options);
  add_line(app, options.line);
  app.add_flag("--rs485", options.line.rs485, "Use the kernel's RS-485 mode; USB adapters need none");
  add_duration(app, "--timeout", options.timeout, "A unit's time to start answering");
  app.get_option("--timeout")->default_str(default_timeout);
  const auto set_listen = [&options](const std::string& text) {
    options.listen_only = text.empty();
    if (!text.empty()) options.listen = duration_of("--listen", text);
  };
  app.add_option_function<std::string>("--listen", set_listen,
                                       "Alone: send nothing, and overhear another master. With a duration: how long to "
                                       "listen for one before sending; 500ms, or 3s on rtu+tcp://, by default")
      ->type_name("[DURATION]")
      ->expected(0, 1);
  add_duration(app, "--duration", options.duration, "How long to overhear another master");
  app.get_option("--duration")->default_str("three of its rounds");
  app.add_flag("--ignore-mbap-ids", options.ignore_mbap_ids, "For a tcp:// gateway that puts wrong ids on its replies");
  app.add_flag("--trace", options.trace, "Show each frame with its time, on standard error");
}

void add_scan(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "scan", "Find the units on a bus and print a configuration; never writes", run_scan);
  add_connection(command, options.connection, "300ms, or 1s on tcp://");
  command.add_option("--addresses", options.addresses, "The unit addresses to try, such as 1-32 or 1,5-8")
      ->type_name("LIST")
      ->capture_default_str();
  command.add_flag("--try-settings", options.try_settings,
                   "Try the usual baud rates and parities until a unit answers");
  command.add_option("--name", options.name, "The bus's name; its devices are NAME-ADDRESS")->capture_default_str();
  add_maps_folder(command, options.maps_folder);
}

void add_read(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "read", "Show one unit's values, or its raw registers; never writes", run_read);
  add_connection(command, options.connection, "500ms, or 2s on tcp://");
  command.add_option("--address", options.address, "The unit's address; on tcp:// also 0; on snmp:// as scan lists it")
      ->type_name("1-255")
      ->default_str("1");
  auto* map = command.add_option("--map", options.map, "The unit's map")->type_name("MAP");
  auto* raw =
      command.add_option("--registers", options.raw.registers, "Without a map: such as 0-15,0x20 or 40001-40010")
          ->type_name("LIST")
          ->excludes(map);
  command.add_option("--numbering", options.raw.numbering, "How --registers spells wire address 0; 0 by default")
      ->check(CLI::IsMember({0, 1, 40000, 40001, 400000, 400001}))
      ->needs(raw);
  command.add_option("--table", options.raw.table, "The table of --registers; holding by default")
      ->transform(CLI::IsMember({"coil", "discrete", "input", "holding"}, CLI::ignore_case))
      ->needs(raw);
  command.add_flag("--byte-addressed", options.raw.byte_addressed, "The addresses of --registers count bytes")
      ->needs(raw);
  add_language(command, options.language, "The language of the table");
  command.add_flag("--json", options.json, "Print JSON, one object a reading");
  auto* watch = command.add_flag("--watch", options.watch, "Read until Ctrl-C, and print what changes");
  add_duration(command, "--interval", options.interval, "Between the readings of --watch");
  command
      .add_flag("--verify", options.verify, "Compare block reads with single reads; list what to check on the panel")
      ->needs(map)
      ->excludes(watch);
  command.add_option("--capture", options.capture, "Save the exchanges in this new file")->type_name("FILE");
  add_maps_folder(command, options.maps_folder);
}

void add_import(CLI::App& app, Action& action) {
  auto [command, all] =
      add_command(app, action, "import", "Make a map from a vendor's point list in CSV, TSV or xlsx", run_import);
  auto& options = all.reading;
  command.add_option("file", all.file, "The point list")->required();
  command.add_option("--title", options.title, "The model's name; the file's by default");
  command.add_option("--equipment", options.equipment, "What the model is")
      ->check(CLI::IsMember(std::vector<std::string>(map::equipment_names.begin(), map::equipment_names.end())))
      ->capture_default_str();
  command.add_option("--sheet", options.sheet, "Only the sheet of this name or number");
  command.add_option("--device", options.device, "Only the rows of this device");
  command.add_option("--header-row", options.header_row, "The row of the headings")->type_name("ROW");
  command
      .add_option("--column", options.columns, "What a column means, such as address=B or title=Name; may be repeated")
      ->type_name("MEANING=COLUMN")
      ->allow_extra_args(false);
  command.add_option("--type", options.types, "What a type means, such as GK4=float32, or that of rows without one")
      ->type_name("[SPELLING=]TYPE")
      ->allow_extra_args(false);
  command.add_option("--numbering", options.numbering, "How the table spells wire address 0")
      ->check(CLI::IsMember({0, 1, 40000, 40001, 400000, 400001}));
  command.add_option("--table", options.table, "The table of all rows")
      ->check(CLI::IsMember({"coil", "discrete", "input", "holding"}));
  command.add_option("--scale", options.scale, "What a scale such as 10 does to the raw value")
      ->check(CLI::IsMember({"divide", "multiply"}));
  command.add_option("--word-order", options.word_order, "Of values of 32 and 64 bits")
      ->check(CLI::IsMember({"abcd", "cdab", "badc", "dcba"}));
  command.add_flag("--hex", options.hexadecimal, "Addresses are hexadecimal, though unmarked");
  command.add_flag("--byte-addressed", options.byte_addressed, "Addresses count bytes");
}

void add_set(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "set", "Switch a unit or change a setting, through the running exporter", run_set);
  command.add_option("device", options.device, "The device's name")->required();
  command.add_option("point", options.point, "The point's name")->required();
  command.add_option("value", options.value, "A number in panel units, on or off, a state's name, or a time or now")
      ->required();
  add_remote(command, options.exporter);
  command.add_option("--token-file", options.token_file, "The token; without it, $COOLING_EXPORTER_TOKEN")
      ->type_name("FILE");
  command.add_flag("--dry-run", options.dry_run, "Run every check and show the frame; send nothing");
  command.add_flag("-y,--yes", options.yes, "Do not ask before switching off");
}

void add_findings(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "findings", "List what needs a person; exits as a Nagios plugin does", run_findings);
  add_remote(command, options.exporter);
  add_password(command, options.exporter);
  add_language(command, options.language, "The language of titles");
  command.add_flag("--json", options.json, "Print the exporter's JSON");
}

void add_backtest(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "backtest",
                                        "Say what would have fired on a site's history; opens no port", run_backtest);
  command.add_option("file", options.file, "The history as CSV; - for standard input");
  command.add_option("--config.file", options.config, "The configuration")->type_name("FILE")->required();
  add_maps_folder(command, options.maps_folder);
  command.add_flag("--json", options.json, "Print JSON");
  add_language(command, options.language, "The language of titles");
  command.add_flag("--skip-unknown-columns", options.skip_unknown_columns, "Leave out columns that name no point");
  auto* from = command.add_option("--from", options.from, "Begin here, such as 2026-06-01")->type_name("TIME");
  command.add_option("--to", options.to, "End here")->type_name("TIME");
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

void add_generate(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "generate", "Write alert rules, dashboards, templates and reference pages for every map",
                  run_generate);
  command.add_option("what", options.only, "What to write; all but prometheus-operator by default")
      ->check(CLI::IsMember(generator_names()));
  command.add_option("--output", options.output, "The folder to write under")->type_name("DIR")->required();
  add_language(command, options.language, "The language of titles");
  add_maps_folder(command, options.maps_folder);
}

void add_simulate(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "simulate", "Play units on a pseudo-terminal or as a gateway; type help while it runs",
                  run_simulate);
  command.add_option("--unit", options.units, "A unit or a run of them, such as 1=MAP or 1-16=MAP; may be repeated")
      ->type_name("ADDRESS=MAP");
  command.add_option("--replay", options.replay, "Play the unit of a capture, at the capture's line settings")
      ->type_name("FILE");
  command
      .add_option("--port", options.port,
                  "A link to make to the terminal, or tcp://HOST:PORT or rtu+tcp://HOST:PORT to listen on")
      ->type_name("PORT");
  command.add_option("--gateway", options.gateway, "A habit of the gateway, such as wait=1500ms; may be repeated")
      ->type_name("HABIT=VALUE");
  add_line(command, options.line);
  add_duration(command, "--turnaround", options.turnaround, "How long a unit thinks before it answers");
  add_duration(command, "--master", options.master,
               "Also play another master, which polls every unit at this interval");
  command.get_option("--master")->default_str("");
  command.add_flag("--steady", options.steady, "Values do not drift");
  command.add_option("--seed", options.seed, "Of the random faults")->capture_default_str();
  command.add_option("--log", options.log, "Write each request heard to this file, with its time")->type_name("FILE");
  add_control(command, options.control);
  add_maps_folder(command, options.maps_folder);
}

void add_healthcheck(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "healthcheck",
                                        "Exit 0 if the running exporter answers; for containers", run_healthcheck);
  command.add_option("--url", options.url, "The exporter")->type_name("URL")->capture_default_str();
  command.add_option("--ca-file", options.ca_file, "The authority of the exporter's certificate")->type_name("FILE");
}

}  // namespace

int run_command_line(int argc, char** argv) {
  CLI::App app("Polls machine-room air conditioners and chillers over Modbus, and serves them to Prometheus.",
               "cooling_exporter");
  app.set_version_flag("--version", "cooling_exporter " + std::string(metrics::version()));
  ServeOptions serving;
  add_files(app, serving.files);
  add_serving(app, serving);
  add_storage(app, serving.storage);
  Action action = [&serving] { return serve(serving); };
  for (const auto add : {add_demo, add_check, add_maps, add_scan, add_read, add_import, add_set, add_findings,
                         add_recall, add_backtest, add_generate, add_simulate, add_simulate_history, add_healthcheck})
    add(app, action);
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
