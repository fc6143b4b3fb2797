#include "exporter/web/device_json.hpp"

#include <nlohmann/json.hpp>

#include "exporter/control/value_json.hpp"
#include "exporter/health/reasons.hpp"
#include "exporter/web/suppression_json.hpp"

namespace cooling::web {
namespace {

using control::Json;

Json summary(const site::State& state, const config::Device& device) {
  const auto& config = state.config();
  const auto& snapshot = state.snapshot(device);
  const auto& verdict = state.devices[config.device_index.at(device.name)];
  Json json{{"name", device.name},       {"map", device.map->name}, {"bus", config.buses[device.bus].settings.name},
            {"address", device.address}, {"up", snapshot.up},       {"labels", device.labels}};
  if (device.map->agent) json["address"] = nullptr;
  if (!device.agent_address.empty()) json["snmp_address"] = device.address_text();
  if (!snapshot.up) json["reason"] = snapshot.fault.en();
  json["condition"] = words(verdict.condition).name;
  json["maintenance"] = suppression_json(state.maintenance_of(device));
  auto& reasons = json["reasons"] = Json::array();
  for (const auto& reason : health::reasons(device, verdict)) {
    reasons.push_back({{"point", reason.point->name},
                       {"severity", name(reason.severity)},
                       {"title", {{"en", reason.title.en}, {"zh", reason.title.zh}}}});
  }
  return json;
}

Json device_point_json(const config::Config& config, const config::Device& device, std::size_t index,
                       const std::optional<map::Sample>& sample) {
  const auto& point = device.map->points[index];
  const auto permission = device.writable.find(index);
  const bool listed = permission != device.writable.end();
  static const std::optional<map::Range> no_range;
  const auto& range = listed ? permission->second : (point.write ? point.write->range : no_range);
  Json states;
  for (const auto& state : point.states) states.push_back(state.name);
  auto json = control::point_json(point, sample ? std::optional(sample->value) : std::nullopt);
  json["writable"] = listed && config.writes;
  json["min"] = range ? control::number_json(range->min) : Json();
  json["max"] = range ? control::number_json(range->max) : Json();
  json["states"] = std::move(states);
  return json;
}

}  // namespace

std::string devices_json(const site::State& state) {
  auto devices = Json::array();
  for (const auto& device : state.config().devices) devices.push_back(summary(state, device));
  return control::json_text({{"devices", std::move(devices)}});
}

std::string device_json(const site::State& state, const config::Device& device) {
  const auto& snapshot = state.snapshot(device);
  auto json = summary(state, device);
  auto& points = json["points"];
  for (std::size_t i = 0; i < device.map->points.size(); ++i)
    points.push_back(device_point_json(state.config(), device, i, snapshot.values[i]));
  return control::json_text(json);
}

std::string groups_json(const site::State& state) {
  auto groups = Json::array();
  for (const auto& group : state.config().groups) {
    const auto& verdict = state.groups[groups.size()];
    auto members = Json::array();
    for (const auto& member : group.members) members.push_back(member.name);
    groups.push_back({{"name", group.name},
                      {"devices", std::move(members)},
                      {"min_running", group.min_running},
                      {"running", verdict.running},
                      {"available", verdict.available},
                      {"unseen", verdict.unseen},
                      {"condition", words(verdict.condition).name},
                      {"severity", name(group.severity)},
                      {"labels", group.labels}});
  }
  return control::json_text({{"groups", std::move(groups)}});
}

}  // namespace cooling::web
