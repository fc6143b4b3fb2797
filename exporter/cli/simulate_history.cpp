#include "exporter/cli/simulate_history.hpp"

#include <fmt/format.h>

#include <utility>

#include "exporter/cli/backtest.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::cli {
namespace {

Duration in_hours(double hours) {
  return std::chrono::duration_cast<Duration>(std::chrono::duration<double>(hours * 3600));
}

std::size_t failing_unit(const config::Config& config, const std::string& name) {
  if (name.empty()) return 0;
  if (const auto found = config.device_index.find(name); found != config.device_index.end()) return found->second;
  std::vector<std::string> names;
  names.reserve(config.devices.size());
  for (const auto& device : config.devices) names.push_back(device.name);
  throw UsageError(fmt::format("--device: unknown device {:?}{}", name, text::suggestion(name, names)));
}

}  // namespace

std::vector<sim::LoggedUnit> logged_units(const config::Config& config) {
  std::vector<sim::LoggedUnit> units;
  units.reserve(config.devices.size());
  for (const auto& device : config.devices) {
    const auto label = config::room_of(device.labels);
    units.push_back({device.name, device.map, label.empty() ? config.buses[device.bus].settings.name : label});
  }
  for (const auto& group : config.groups) {
    for (const auto& member : group.members)
      units[member.device].on_duty = std::max(units[member.device].on_duty, group.min_running);
  }
  return units;
}

int run_simulate_history(const SimulateHistoryOptions& options) {
  auto plan = options.plan;
  if (plan.interval < std::chrono::seconds(1)) throw UsageError("--interval: at least 1s");
  text::Problems problems;
  const auto config = config::load_config(options.config, options.maps_folder, problems);
  if (!print_problems(problems) || !config) return 1;
  if (config->devices.empty()) throw UsageError("the configuration has no device");
  plan.units = logged_units(*config);
  plan.from = time_flag("--from", options.from);
  plan.length = in_hours(24.0 * options.days);
  plan.turn = in_hours(options.turn_hours);
  plan.failure =
      static_cast<sim::Failure>(std::ranges::find(sim::failure_names, options.failure) - sim::failure_names.begin());
  plan.failing_unit = failing_unit(*config, options.device);
  plan.fails_after = in_hours(options.after_hours);
  if (options.for_hours > 0) plan.fails_for = in_hours(options.for_hours);
  std::string pending;
  write_logbook(plan, [&pending](const std::string& line) {
    pending += line;
    if (pending.size() > 65536) print_output(std::exchange(pending, {}));
  });
  print_output(pending);
  return 0;
}

}  // namespace cooling::cli
