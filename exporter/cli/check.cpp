#include "exporter/cli/check.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/map/hazards.hpp"
#include "exporter/cli/assumed_points.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/config/bus_load.hpp"
#include "exporter/config/load_config.hpp"
#include "exporter/config/unwatched.hpp"
#include "exporter/health/kinds.hpp"
#include "exporter/http/web_config.hpp"

namespace cooling::cli {
namespace {

std::string in_quotes(const std::string& text) { return fmt::format("{:?}", text); }

std::string labels_text(const config::Labels& labels) {
  std::string text;
  for (const auto& [name, value] : labels) text += fmt::format(", {}={}", name, in_quotes(value));
  return text;
}

std::string link_text(const config::Bus& bus) {
  const auto& settings = bus.settings;
  const auto& line = settings.master.line;
  if (bus.agent)
    return fmt::format("version {}", snmp::version_names.at(static_cast<std::size_t>(bus.agent->credentials.version)));
  return fmt::format(
      "{} baud 8{}{}, {}", line.baud, "NEO"[static_cast<int>(line.parity)], line.stop_bits,
      settings.listen_only ? "listening only" : fmt::format("about {:.0f} % busy", config::bus_load(settings) * 100));
}

void print_summary(const config::Config& config) {
  auto device = config.devices.begin();
  for (const auto& bus : config.buses) {
    const auto& settings = bus.settings;
    fmt::print("bus {} on {}, {}\n", in_quotes(settings.name), bus.port_text(), link_text(bus));
    for (const auto& polled : settings.devices) {
      auto more = labels_text(device->labels);
      for (const auto& entry : device->writable)
        more += fmt::format(", writes {}", device->map->points[entry.first].name);
      if (device->may_stop) more += ", may stop unnoticed";
      if (const auto accepted = polled.accepted_alarms.size())
        more += fmt::format(", up to {} alarms may go unwatched", accepted);
      fmt::print("  {:>3} {}: {} {}{}\n", device->address_text(), in_quotes(polled.name), polled.map->name,
                 settings.listen_only ? "as overheard" : "every " + text::duration_text(polled.pace.interval), more);
      if (const auto notice = unwatched_hazards(*polled.map)) fmt::print("      {}\n", notice->en);
      ++device;
    }
  }
}

void print_groups(const config::Config& config) {
  for (const auto& group : config.groups) {
    std::vector<std::string> members;
    members.reserve(group.members.size());
    for (const auto& member : group.members) members.push_back(in_quotes(member.name));
    fmt::print("group {}: {} of {} must run, severity {}{}\n  {}\n", in_quotes(group.name), group.min_running,
               members.size(), name(group.severity), labels_text(group.labels), fmt::join(members, ", "));
  }
}

// Each subject is listed once, with what its own and its outer scopes have changed.
void print_changed_findings(const config::Config& config) {
  const auto print = [](const std::string& subject, health::Subject about, const config::Judging& judging) {
    std::map<std::string_view, std::vector<std::string>> names;  // by what they are set to
    for (const auto& [kind, severity] : judging.findings) {
      if (health::row_named(kind)->subject == about) names[severity ? name(*severity) : "off"].push_back(kind);
    }
    for (const auto& [point, severity] : judging.alarms)
      names[severity ? name(*severity) : "off"].push_back("alarm " + point);
    for (const auto& [setting, changed] : names)
      fmt::print("{} for {}: {}\n", setting == "off" ? "switched off" : setting, subject, fmt::join(changed, ", "));
  };
  print("the exporter", health::Subject::exporter, config.judging);
  for (const auto& bus : config.buses) print("bus " + in_quotes(bus.settings.name), health::Subject::bus, bus.judging);
  for (const auto& device : config.devices) print(in_quotes(device.name), health::Subject::device, device.judging);
  for (const auto& group : config.groups)
    print("group " + in_quotes(group.name), health::Subject::group, group.judging);
}

void print_unwatched(const config::Config& config) {
  std::string groups;
  for (const auto& unit : unwatched_units(config)) {
    fmt::print("{}\n", warning_text(unit));
    if (unit.can_join_group) groups += '\n' + group_to_add(config, unit);
  }
  if (!groups.empty()) fmt::print("Add these lines, or one group for units that back each other up:\n{}\n", groups);
}

bool web_config_is_good(const std::string& file) {
  try {
    if (!file.empty()) http::load_web_config(file);
    return true;
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "{}\n", error.what());
    return false;
  }
}

}  // namespace

int run_check(const Files& files) {
  text::Problems problems;
  std::optional<config::Config> config;
  if (files.config.empty()) {
    const map::Catalog maps(files.maps_folder, problems);
  } else {
    config = config::load_config(files.config, files.maps_folder, problems);
  }
  const bool good = print_problems(problems);
  if (!web_config_is_good(files.web_config) || !good) return 1;
  if (config) {
    print_summary(*config);
    print_groups(*config);
    print_changed_findings(*config);
    print_unwatched(*config);
  }
  print_assumed_points(config, files.maps_folder);
  fmt::print("ok\n");
  return 0;
}

}  // namespace cooling::cli
