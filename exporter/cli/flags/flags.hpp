// What the commands' flags share. Only this folder sees CLI11; each command is a plain struct and a function.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>
#include <optional>

#include "drivers/text/toml_fields.hpp"
#include "exporter/cli/connection.hpp"

namespace cooling::cli::flags {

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

Duration duration_of(const char* flag, const std::string& text);

// `Target` is a duration, or an optional one.
template <class Target>
void add_duration(CLI::App& app, const char* name, Target& duration, const char* about) {
  const auto set = [&duration, name](const std::string& text) { duration = duration_of(name, text); };
  app.add_option_function<std::string>(name, set, about)
      ->type_name("DURATION")
      ->default_str(text::duration_text(std::optional<Duration>(duration).value_or(Duration{})));
}

void add_maps_folder(CLI::App& app, std::string& folder);
void add_line(CLI::App& app, modbus::LineSettings& line);
void add_language(CLI::App& app, std::string& language, const char* about);
void add_control(CLI::App& app, std::string& path);

}  // namespace cooling::cli::flags
