#include "exporter/memory/setting_query.hpp"

#include <cmath>

#include "exporter/memory/settings_watch.hpp"

namespace cooling::memory {
namespace {

using RowsByPoint = std::map<std::string_view, const Setting*>;

// `point` is null if today's map cannot speak for the row.
SettingValue value_of(const Setting& row, const map::Point* point) {
  SettingValue value{row.point, point != nullptr ? point->title : map::Text{row.point, row.point}, row.unit, row.value};
  if (!row.value) return value;
  map::Point plain;
  plain.unit.symbol = row.unit;
  value.text = value_text(point != nullptr ? *point : plain, *row.value);
  if (row.time != 0) value.since = row.time;
  return value;
}

UnitSettings unit_settings(const config::Device& device, RowsByPoint rows) {
  UnitSettings unit{device.name, room_of(device.labels)};
  for (const auto& point : device.map->points) {
    if (!is_setting(point)) continue;
    const auto found = rows.find(point.name);
    if (found == rows.end()) {
      unit.settings.push_back(value_of({.point = point.name, .unit = point.unit.symbol}, &point));
    } else if (found->second->map == device.map->name && found->second->unit == point.unit.symbol) {
      unit.settings.push_back(value_of(*found->second, &point));
      rows.erase(found);
    }
  }
  for (const auto& [point, row] : rows) unit.settings.push_back(value_of(*row, nullptr));
  return unit;
}

bool differ(const SettingValue& a, const SettingValue& b) {
  const auto unit_a = map::find_unit(a.unit);
  const auto unit_b = map::find_unit(b.unit);
  if (a.unit == b.unit || unit_a.quantity != unit_b.quantity || unit_a.quantity == map::Quantity::other)
    return a.text.en != b.text.en;
  return std::abs(convert(*a.value, unit_a, unit_b) - *b.value) > 0.05;
}

// `units` begins with the configuration's.
void add_differences(const config::Group& group, const std::vector<UnitSettings>& units, std::vector<Difference>& all) {
  std::vector<Difference> points;
  std::vector<std::size_t> seen;
  for (const auto& member : group.members) {
    if (std::ranges::count(seen, member.device) > 0) continue;
    seen.push_back(member.device);
    for (const auto& setting : units[member.device].settings) {
      // Addresses are meant to differ.
      if (!setting.value || setting.point.ends_with("address")) continue;
      auto found = std::ranges::find(points, setting.point, &Difference::point);
      if (found == points.end()) found = points.insert(found, {group.name, setting.point, setting.title});
      found->values.emplace_back(units[member.device].device, setting);
    }
  }
  std::ranges::copy_if(points, std::back_inserter(all), [](const Difference& point) {
    return std::ranges::any_of(point.values,
                               [&](const auto& other) { return differ(point.values.front().second, other.second); });
  });
}

}  // namespace

std::vector<Setting> stored_settings(Connection& db, std::time_t at) {
  std::vector<Setting> settings;
  auto row = db.query(
      "SELECT time, device, point, map, unit, value, max(id) FROM settings WHERE time <= ? GROUP BY device, point", at);
  while (row.next()) {
    if (!row.is_null(5))
      settings.push_back({row.time(0), row.text(1), row.text(2), row.text(3), row.text(4), row.number(5)});
  }
  return settings;
}

SettingsSheet settings_sheet(const config::Config& config, const std::vector<Setting>& rows, std::time_t at,
                             const std::string& device, const std::string& room) {
  std::map<std::string_view, RowsByPoint> by_device;
  for (const auto& row : rows) by_device[row.device][row.point] = &row;
  SettingsSheet sheet{at};
  for (const auto& each : config.devices) {
    sheet.units.push_back(unit_settings(each, std::move(by_device[each.name])));
    by_device.erase(each.name);
  }
  for (const auto& [gone, its_rows] : by_device) {
    auto& unit = sheet.units.emplace_back(UnitSettings{std::string(gone)});
    for (const auto& [point, row] : its_rows) unit.settings.push_back(value_of(*row, nullptr));
  }
  const auto is_chosen = [&](const UnitSettings& unit) {
    return (device.empty() || unit.device == device) && (room.empty() || unit.room == room);
  };
  for (const auto& group : config.groups) {
    if (std::ranges::any_of(group.members, [&](const auto& member) { return is_chosen(sheet.units[member.device]); }))
      add_differences(group, sheet.units, sheet.differences);
  }
  std::erase_if(sheet.units, [&](const UnitSettings& unit) { return !is_chosen(unit) || unit.settings.empty(); });
  return sheet;
}

}  // namespace cooling::memory
