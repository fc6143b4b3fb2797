#include "exporter/cli/flags/flags.hpp"

namespace cooling::cli::flags {

Duration duration_of(const char* flag, const std::string& text) {
  const auto parsed = text::parse_duration(text);
  if (!parsed || *parsed > std::chrono::hours(1))
    throw CLI::ValidationError(flag, "write a duration such as 500ms or 5s, of at most 1h");
  return *parsed;
}

void add_maps_folder(CLI::App& app, std::string& folder) {
  app.add_option("--maps.dir", folder, "A folder of the site's own maps")->type_name("DIR");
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

void add_language(CLI::App& app, std::string& language, const char* about) {
  app.add_option("--language", language, about)
      ->transform(CLI::IsMember({"en", "zh"}, CLI::ignore_case))
      ->capture_default_str();
}

void add_control(CLI::App& app, std::string& path) {
  app.add_option("--control", path, "Also take the simulator's commands from a named pipe made here")
      ->type_name("PATH");
}

}  // namespace cooling::cli::flags
