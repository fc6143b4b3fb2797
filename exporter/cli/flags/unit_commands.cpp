// The flags of the commands that ask units, or play them.
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/read/read.hpp"
#include "exporter/cli/scan.hpp"
#include "exporter/cli/simulate.hpp"

namespace cooling::cli::flags {
namespace {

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
  // These are refused later. As unknown flags they would be quoted, with the secret.
  for (const std::string key : {"community", "auth_password", "privacy_password"}) {
    auto flag = "--snmp." + key;
    std::ranges::replace(flag, '_', '-');
    app.add_option_function<std::string>(flag, [&options, key](const std::string&) { options.snmp[key] = ""; })
        ->group("");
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

}  // namespace

void add_unit_commands(CLI::App& app, Action& action) {
  add_scan(app, action);
  add_read(app, action);
  add_simulate(app, action);
}

}  // namespace cooling::cli::flags
