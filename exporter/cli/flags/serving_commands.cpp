// The flags of the exporter itself, and of `demo` and `check`.
#include "exporter/cli/check.hpp"
#include "exporter/cli/demo.hpp"
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/systemd.hpp"
#include "exporter/memory/calendar.hpp"

namespace cooling::cli::flags {
namespace {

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

void add_demo(CLI::App& app, Action& action) {
  auto [command, options] = add_command(
      app, action, "demo", "Poll a simulated room of six makes; needs no hardware or configuration", run_demo);
  add_serving(command, options.serve);
  add_control(command, options.control);
  command.add_flag("--weak-unit", options.weak_unit, "Begin as after two days in which one unit was weak");
}

void add_check(CLI::App& app, Action& action) {
  auto [command, files] =
      add_command(app, action, "check", "Check a configuration and a site's maps; opens no port", run_check);
  add_files(command, files);
  command.require_option();
}

}  // namespace

void add_daemon(CLI::App& app, ServeOptions& options) {
  add_files(app, options.files);
  add_serving(app, options);
  add_storage(app, options.storage);
}

void add_serving_commands(CLI::App& app, Action& action) {
  add_demo(app, action);
  add_check(app, action);
}

}  // namespace cooling::cli::flags
