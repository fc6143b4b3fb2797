#include "drivers/map/map.hpp"

namespace cooling::map {

std::string Point::bit_numbers() const {
  if (bits) return std::to_string(bits->first) + '-' + std::to_string(bits->last);
  return bit ? std::to_string(*bit) : "";
}

std::string Point::place() const {
  return bit || bits ? location.spelling + (bit ? " bit " : " bits ") + bit_numbers() : location.spelling;
}

std::string_view Map::main_temperature() const {
  if (equipment == Equipment::chiller) return "supply_water_temperature";
  const std::string_view usual = "return_air_temperature";
  const std::string_view other = cools() ? "control_temperature" : "temperature";
  const auto has = [this](std::string_view base) { return !instances(base, Kind::measurement).empty(); };
  return !has(usual) && has(other) ? other : usual;
}

bool Point::is_power() const { return kind == Kind::command && without_instance(name) == "power"; }

const State* Point::state_with_code(double code) const {
  for (const auto& state : states) {
    if (std::ranges::any_of(state.codes, [code](auto own) { return static_cast<double>(own) == code; })) return &state;
  }
  return nullptr;
}

const State* Point::state_named(std::string_view state) const {
  const auto found = std::ranges::find(states, state, &State::name);
  return found == states.end() ? nullptr : &*found;
}

std::optional<std::size_t> Map::index_of(std::string_view point) const {
  const auto found = index.find(point);
  return found == index.end() ? std::nullopt : std::optional(found->second);
}

const Point* Map::find(std::string_view point) const {
  const auto found = index_of(point);
  return found ? &points[*found] : nullptr;
}

std::vector<std::string> Map::point_names() const {
  std::vector<std::string> names;
  names.reserve(points.size());
  for (const auto& point : points) names.push_back(point.name);
  return names;
}

std::vector<std::size_t> Map::instances(std::string_view base, Kind kind) const {
  std::vector<std::size_t> found;
  for (auto entry = index.lower_bound(base); entry != index.end() && entry->first.starts_with(base); ++entry) {
    const auto& point = points[entry->second];
    if (without_instance(entry->first) == base && point.kind == kind && !point.write_only)
      found.push_back(entry->second);
  }
  return found;
}

const Channel* Map::channel_of(const Point& power) const {
  const auto found = std::ranges::find(channels, instance_of(power.name), [this](const Channel& channel) {
    return instance_of(points[channel.running].name);
  });
  return found == channels.end() ? nullptr : &*found;
}

std::optional<std::size_t> Map::running_point(const Point& power) const {
  const auto* channel = channel_of(power);
  return channel != nullptr ? std::optional(channel->running) : std::nullopt;
}

std::string_view without_instance(std::string_view point) {
  const auto last = point.find_last_not_of("0123456789");
  return last != std::string_view::npos && last + 1 < point.size() && point[last] == '_' ? point.substr(0, last)
                                                                                         : point;
}

std::string_view instance_of(std::string_view point) { return point.substr(without_instance(point).size()); }

}  // namespace cooling::map
