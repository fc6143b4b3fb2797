#include "exporter/config/load_groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <span>

#include "exporter/config/labels.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::config {
namespace {

using text::Fields;
using text::Value;

class GroupNames {
 public:
  // Empty for a name that is not given.
  std::string claim(const Value& value) {
    const auto name = value.text(longest_name);
    if (!name) return "";
    const auto [first, is_new] = lines_.emplace(*name, value.node().position.line);
    if (!is_new) value.reject(fmt::format("the group name \"{}\" is already used on line {}", *name, first->second));
    return *name;
  }

  // A name that nobody wrote gives way, so that a configuration never fails because of it.
  std::string invent(const std::string& wanted) {
    auto name = wanted;
    for (int number = 2; !lines_.emplace(name, 0).second; ++number) name = fmt::format("{}-{}", wanted, number);
    return name;
  }

 private:
  std::map<std::string, std::uint32_t> lines_;
};

Labels shared_labels(const std::vector<GroupMember>& members, const Config& config) {
  if (members.empty()) return {};
  auto shared = config.devices[members.front().device].labels;
  for (const auto& member : members) {
    const auto& own = config.devices[member.device].labels;
    std::erase_if(shared,
                  [&](const auto& label) { return !own.contains(label.first) || own.at(label.first) != label.second; });
  }
  return shared;
}

// A channel is named by its power command, as in an interlock, or by its running status.
std::optional<std::size_t> load_channel(const Value& item, const Device& device, const std::string& point) {
  std::vector<std::string> choices{fmt::format("\"{}\"", device.name)};
  for (const auto running : device.map->with(map::Role::running)) {
    const auto& status = device.map->points[running].name;
    const auto power = "power" + std::string(map::instance_of(status));
    const bool has_power = device.map->index.contains(power);
    if (point == status || (has_power && point == power)) return running;
    if (status != "running") choices.push_back(fmt::format("\"{}/{}\"", device.name, has_power ? power : status));
  }
  return item.reject(
      fmt::format("\"{}\" has no channel \"{}\"; write {}", device.name, point, fmt::join(choices, " or ")));
}

std::optional<GroupMember> load_group_member(const Value& item, const Config& config) {
  const auto name = item.text();
  if (!name) return std::nullopt;
  const auto slash = config.find(*name) != nullptr ? std::string::npos : name->rfind('/');
  const auto index = find_device(item, name->substr(0, slash), config);
  if (!index || !config.devices[*index].map) return std::nullopt;
  const auto& device = config.devices[*index];
  if (!device.map->cools()) {
    return item.reject(fmt::format("\"{}\" is a {}, which does not cool, so it joins no group", device.name,
                                   map::name(device.map->equipment)));
  }
  if (slash != std::string::npos) {
    const auto running = load_channel(item, device, text::lower_case(name->substr(slash + 1)));
    return running ? std::optional(GroupMember{*index, running, *name}) : std::nullopt;
  }
  if (device.map->channels.empty()) {
    item.problems().warning(
        item.node().place(),
        fmt::format("{} has no running status, so \"{}\" never counts as running", device.map->name, device.name));
  }
  return GroupMember{*index, std::nullopt, *name};
}

std::vector<GroupMember> load_group_members(const std::vector<Value>& items, const Config& config) {
  std::vector<GroupMember> members;
  for (const auto& item : items) {
    auto member = load_group_member(item, config);
    if (!member) continue;
    const auto same = std::ranges::find_if(members, [&](const GroupMember& other) {
      return other.device == member->device && (!other.running || !member->running || other.running == member->running);
    });
    if (same == members.end()) {
      members.push_back(std::move(*member));
    } else {
      item.reject(fmt::format("\"{}\" is in this group twice{}", member->name,
                              same->name == member->name ? "" : fmt::format(", the first time as \"{}\"", same->name)));
    }
  }
  return members;
}

Group load_group(const Value& table, const Config& config, GroupNames& names, JudgingScope& site_judging) {
  Fields fields(table, "[[group]]");
  Group group{.name = names.claim(fields.require("name"))};
  auto items = fields.require("devices").items();
  if (items.empty() || items.size() > most_group_members) {
    fields["devices"].reject(fmt::format("a group has from 1 to {} devices", most_group_members));
    items.clear();
  }
  group.members = load_group_members(items, config);
  group.min_running =
      static_cast<std::size_t>(fields.require("min_running").integer(1, most_group_members).value_or(1));
  if (!items.empty() && group.min_running > items.size()) {
    fields["min_running"].reject(fmt::format("min_running is {}, but the group has only {} {}", group.min_running,
                                             items.size(), items.size() == 1 ? "member" : "members"));
  }
  group.severity =
      fields["severity"].keyword<map::Severity>(std::array{"critical", "warning"}).value_or(group.severity);
  group.labels = fields["labels"] ? load_labels(fields["labels"], {}) : shared_labels(group.members, config);
  group.judging = JudgingScope(fields, JudgingScope::Level::group, &site_judging).judging();
  return group;
}

Group interlock_group(const Interlock& interlock, std::string name, const Config& config) {
  Group group{.name = std::move(name), .min_running = interlock.min_running};
  for (const auto& member : interlock.members) group.members.push_back({member.device, member.running, member.name});
  group.labels = shared_labels(group.members, config);
  return group;
}

bool are_alike(const Group& one, const Group& other, const Config& config) {
  const auto is_same = [&](const GroupMember& a, const GroupMember& b) {
    return a.device == b.device && (a.running == b.running || config.devices[a.device].map->channels.size() == 1);
  };
  return one.min_running == other.min_running && std::ranges::is_permutation(one.members, other.members, is_same);
}

// A unit that cannot say whether it runs is left out, or its room would be short of running units for ever.
void add_room_groups(Config& config, GroupNames& names) {
  std::set<std::size_t> grouped;
  for (const auto& group : config.groups) {
    for (const auto& member : group.members) grouped.insert(member.device);
  }
  std::map<std::string, std::vector<GroupMember>> rooms;
  for (std::size_t i = 0; i < config.devices.size(); ++i) {
    const auto& device = config.devices[i];
    if (grouped.contains(i) || !device.labels.contains("room") || !device.map || device.map->channels.empty()) continue;
    if (device.map->equipment == map::Equipment::room)
      rooms[device.labels.at("room")].push_back({i, std::nullopt, device.name});
  }
  for (const auto& [room, members] : rooms)
    config.groups.push_back({names.invent(room), members, 1, map::Severity::warning, shared_labels(members, config)});
}

}  // namespace

void load_groups(const Value& list, const std::vector<Value>& interlock_names, JudgingScope& judging, Config& config) {
  const auto tables = list.items();
  if (tables.size() > most_groups) {
    list.reject(fmt::format("more groups than the limit of {}", most_groups));
    return;
  }
  GroupNames names;
  for (const auto& table : tables) config.groups.push_back(load_group(table, config, names, judging));
  for (std::size_t i = 0; config.writes && i < interlock_names.size(); ++i)
    config.groups.push_back(interlock_group(config.writes->interlocks[i], names.claim(interlock_names[i]), config));
  for (std::size_t i = 0; i < tables.size(); ++i) {
    const auto is_twin = [&](const Group& interlock) { return are_alike(config.groups[i], interlock, config); };
    if (std::ranges::any_of(std::span(config.groups).subspan(tables.size()), is_twin)) {
      list.problems().warning(tables[i].node().place(),
                              "an interlock is a group too, and one has these members and this min_running, so each "
                              "of their findings comes twice; remove this [[group]]");
    }
  }
  add_room_groups(config, names);
  for (std::size_t i = 0; i < interlock_names.size(); ++i) {
    if (!interlock_names[i]) config.groups[tables.size() + i].name = names.invent(fmt::format("interlock-{}", i + 1));
  }
  for (std::size_t i = 0; i < config.groups.size(); ++i) {
    if (i >= tables.size()) config.groups[i].judging = config.judging;
    for (const auto& member : config.groups[i].members) {
      auto& own = config.devices[member.device].groups;
      if (own.empty() || own.back() != i) own.push_back(i);
    }
  }
}

std::optional<std::size_t> find_device(const Value& place, const std::string& name, const Config& config) {
  if (const auto found = config.device_index.find(name); found != config.device_index.end()) return found->second;
  std::vector<std::string> names;
  if (place.problems().error_count() < text::Problems::most_listed) {
    for (const auto& device : config.devices) names.push_back(device.name);
  }
  return place.reject(fmt::format("there is no device \"{}\"{}", name, text::suggestion(name, names)));
}

}  // namespace cooling::config
