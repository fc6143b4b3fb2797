#include "exporter/config/unwatched.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/text/toml_string.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::config {
namespace {

bool is_counted(const Config& config, std::size_t device, const map::Channel& channel) {
  return std::ranges::any_of(config.devices[device].groups, [&](std::size_t group) {
    return std::ranges::any_of(config.groups[group].members, [&](const GroupMember& member) {
      return member.device == device && member.running.value_or(channel.running) == channel.running;
    });
  });
}

}  // namespace

std::vector<Unwatched> unwatched_units(const Config& config) {
  std::vector<Unwatched> units;
  for (std::size_t i = 0; i < config.devices.size(); ++i) {
    const auto& device = config.devices[i];
    const auto& map = *device.map;
    if (device.may_stop || !map.cools()) continue;
    if (map.channels.empty()) units.push_back({device.name, false});
    for (const auto& channel : map.channels) {
      if (!is_counted(config, i, channel))
        units.push_back({channel.number.empty() ? device.name : device.name + '/' + map.points[channel.running].name});
    }
  }
  return units;
}

std::string warning_text(const Unwatched& unit) {
  return fmt::format("nobody would be told if {} stopped: {}; if that is meant, give its device may_stop = true",
                     text::toml_string(unit.name),
                     unit.can_join_group ? "put it in a [[group]], as check shows" : "its map has no running status");
}

std::string group_to_add(const Config& config, const Unwatched& unit) {
  auto name = unit.name;
  for (auto number = config.groups.size();
       name.size() > longest_name || std::ranges::count(config.groups, name, &Group::name) > 0; ++number)
    name = fmt::format("group-{}-{}", std::hash<std::string>()(unit.name) % 100000, number);
  return fmt::format("[[group]]\nname = {}\ndevices = [{}]\nmin_running = 1\n", text::toml_string(name),
                     text::toml_string(unit.name));
}

}  // namespace cooling::config
