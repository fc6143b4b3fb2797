#include "exporter/web/suppression_json.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/health/groups.hpp"

namespace cooling::web {
namespace {

using control::Json;

// As if the unit had stopped.
Json groups_without(const config::Device& device, const site::State& state) {
  const auto& config = state.config();
  auto units = state.devices;
  units[config.device_index.at(device.name)] = {.tried = true, .answers = true, .in_maintenance = true};
  const auto verdicts = health::judge_groups(config, units);
  auto groups = Json::array();
  for (const auto index : device.groups) {
    const auto& [group, left] = std::tie(config.groups[index], verdicts[index]);
    auto can_start = Json::array();
    for (const auto member : left.can_start) can_start.push_back(group.members[member].name);
    groups.push_back({{"name", group.name},
                      {"min_running", group.min_running},
                      {"running", left.running},
                      {"available", left.available},
                      {"spare", left.spare},
                      {"can_start", std::move(can_start)}});
  }
  return groups;
}

}  // namespace

Json suppression_json(const health::Suppression* suppression) {
  if (suppression == nullptr) return {};
  return {{"who", suppression->who},
          {"reason", suppression->reason},
          {"since", text::time_text(std::chrono::system_clock::to_time_t(suppression->since))},
          {"until", text::time_text(std::chrono::system_clock::to_time_t(suppression->until))}};
}

std::string suppressions_json(std::span<const health::Suppression> suppressions) {
  Json lists{{"maintenance", Json::array()}, {"shelves", Json::array()}};
  for (const auto& suppression : suppressions) {
    const bool is_shelf = suppression.type == health::Suppression::Type::shelf;
    Json json{{is_shelf ? "id" : "device", suppression.target}};
    json.update(suppression_json(&suppression));
    if (is_shelf) {
      json["severity"] = name(suppression.severity);
      json["title"] = {{"en", suppression.title.en}, {"zh", suppression.title.zh}};
    }
    lists[is_shelf ? "shelves" : "maintenance"].push_back(std::move(json));
  }
  return control::json_text(lists);
}

Json answer_json(const SuppressionOrder& order, const site::State& state) {
  const auto& suppression = order.suppression;
  const bool is_shelf = suppression.type == health::Suppression::Type::shelf;
  const auto* condition = is_shelf ? "shelved" : "in maintenance";
  const auto terms = suppression_json(&suppression);
  const auto answer = [&](const char* result, const std::string& words) {
    return Json{{"result", order.dry_run ? "dry_run" : result},
                {"message", suppression.target + ' ' + words},
                {is_shelf ? "id" : "device", suppression.target}};
  };
  const auto* verb = order.dry_run ? "would be" : "is";
  if (order.ends && !order.is_in_force) return answer("unchanged", fmt::format("was not {}", condition));
  if (order.ends) return answer("ended", fmt::format("{} no longer {}", verb, condition));
  auto json = answer("started", fmt::format("{} {} until {}", verb, condition, terms["until"].get<std::string>()));
  json.update(terms);
  const auto* device = state.config().find(suppression.target);
  if (!is_shelf) json["groups"] = device != nullptr ? groups_without(*device, state) : Json::array();
  return json;
}

}  // namespace cooling::web
