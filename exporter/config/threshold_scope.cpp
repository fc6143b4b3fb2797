#include "exporter/config/threshold_scope.hpp"

#include <fmt/format.h>

namespace cooling::config {

void ThresholdScope::apply_to(Device& device) {
  for (auto* scope = this; scope != nullptr; scope = scope->outer_) scope->maps_.insert(device.map.get());
  if (!device.map) return;
  for (std::size_t i = 0; i < device.map->points.size(); ++i) {
    const auto& point = device.map->points[i];
    if (!takes_site_thresholds(point)) continue;
    std::vector<Found> limits;
    for (const auto level : map::levels) {
      const auto found = find(point, level);
      if (!found) continue;
      limits.push_back(*found);
      device.thresholds.push_back({i, level, found->limit.value, found->place == nullptr});
    }
    check(device, point, limits);
  }
}

std::optional<ThresholdScope::Found> ThresholdScope::find(const map::Point& point, map::Level level) const {
  for (const auto* scope = this; scope != nullptr; scope = scope->outer_) {
    if (const auto* written = scope->table_.find(point, level))
      return written->limit ? std::optional(Found{{level, *written->limit}, &written->place}) : std::nullopt;
  }
  const auto usual = std::ranges::find(point.thresholds, level, &map::Limit::level);
  return usual == point.thresholds.end() ? std::nullopt : std::optional(Found{*usual});
}

// A clash with a default is only a warning: defaults move with the setpoint, and a later release may change them.
void ThresholdScope::check(const Device& device, const map::Point& point, const std::vector<Found>& limits) {
  for (const auto& [limit, place] : limits) {
    if (place == nullptr) continue;
    const auto say = [&, place = place](std::string_view cause) {
      place->problems().warning(place->node().place(), fmt::format("{} of \"{}\": {}", point.name, device.name, cause));
    };
    for (const auto& other : limits) {
      if (other.place == place || (other.place != nullptr && other.limit.level < limit.level)) continue;
      const auto cause = contradiction(limit, other.limit);
      if (!cause || !is_first_report(other.place != nullptr ? *other.place : *place)) continue;
      if (other.place == nullptr) {
        say(fmt::format("{}; {} is the default of {}, so set it too, or switch it off with false", *cause,
                        name(other.limit.level), device.map->name));
      } else {
        const auto line = other.place->node().position.line;
        place->reject(fmt::format("{} of \"{}\": {}{}", point.name, device.name, *cause,
                                  line == place->node().position.line ? "" : fmt::format(" on line {}", line)));
      }
    }
    const bool is_share = limit.value > 0 && limit.value < 1;
    if (point.unit.quantity == map::Quantity::humidity && is_share && is_first_report(*place))
      say("thresholds are in the panel's units, so 80 %RH is written 80, not 0.8");
  }
}

// A limit at the top would otherwise be reported for each of a thousand devices.
bool ThresholdScope::is_first_report(const text::Value& place) {
  auto* outermost = this;
  while (outermost->outer_ != nullptr) outermost = outermost->outer_;
  return outermost->reported_.insert(&place.node()).second;
}

void ThresholdScope::reject_unused() const {
  if (table_.entries().empty() || maps_.empty() || maps_.contains(nullptr)) return;
  std::set<std::string> measurements;
  std::map<std::string_view, map::Kind> others;
  for (const auto* map : maps_) {
    for (const auto& point : map->points) {
      for (const auto key : {std::string_view(point.name), map::without_instance(point.name)}) {
        if (takes_site_thresholds(point)) measurements.emplace(key);
        if (!point.is_number()) others.emplace(key, point.kind);
      }
    }
  }
  for (const auto& [key, entry] : table_.entries()) {
    if (measurements.contains(key)) continue;
    if (const auto other = others.find(key); other != others.end()) {
      entry.place.reject_key(
          fmt::format("{} is of kind {}; only a measurement or a setting takes thresholds", key, name(other->second)));
    } else {
      const auto hint =
          entry.place.problems().full() ? "" : text::suggestion(key, {measurements.begin(), measurements.end()});
      entry.place.reject_key(fmt::format("no device that these thresholds apply to has a point \"{}\"{}", key, hint));
    }
  }
}

}  // namespace cooling::config
