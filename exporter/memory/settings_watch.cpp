#include "exporter/memory/settings_watch.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace cooling::memory {
namespace {

bool is_guarded(const map::Point& point) {
  const auto base = map::without_instance(point.name);
  const auto quantity = point.unit.quantity;
  const bool is_climate = quantity == map::Quantity::temperature || quantity == map::Quantity::humidity;
  if (base.ends_with("setpoint"))
    return is_climate || base.ends_with("temperature_setpoint") || base.ends_with("humidity_setpoint");
  // The others, such as a fan's speed limit, bound what the unit does.
  if (base.ends_with("_limit"))
    return base.starts_with("high_") || base.starts_with("low_") || base.ends_with("alarm_limit");
  return base == "leak_threshold" || base == "contamination_threshold" || base.ends_with("alarm_threshold");
}

// A float register gives back only the nearest to what was written.
bool is_same_value(double a, double b) { return std::abs(a - b) <= 1e-6 * std::max(1.0, std::abs(a)); }

}  // namespace

bool is_setting(const map::Point& point) {
  if (point.write_only || point.name.starts_with("active_")) return false;
  const bool is_choice = point.kind == map::Kind::state || point.kind == map::Kind::status;
  return point.kind == map::Kind::setting || (is_choice && point.write);
}

map::Text value_text(const map::Point& point, double value) {
  if (point.is_boolean()) return value != 0 ? map::Text{"on", "开"} : map::Text{"off", "关"};
  if (const auto* state = point.state_with_code(value)) return state->title;
  const auto text = map::number_text(value) + (point.unit.symbol.empty() ? "" : ' ' + point.unit.symbol);
  return {text, text};
}

Setting SettingsWatch::row_of(const Unit& unit, const Followed& setting, std::time_t now) {
  const auto& point = unit.map->points[setting.point];
  return {now, unit.name, point.name, unit.map->name, point.unit.symbol, setting.value};
}

void SettingsWatch::configure(const config::Config& config, std::time_t now, Batch& batch) {
  std::map<std::pair<std::string, std::string>, std::pair<Setting, Followed>> known;
  for (const auto& row : std::exchange(restored_, {})) known[{row.device, row.point}] = {row, {.value = row.value}};
  for (const auto& unit : std::exchange(units_, {})) {
    for (const auto& setting : unit.settings) {
      const auto row = row_of(unit, setting, now);
      if (row.value) known[{row.device, row.point}] = {row, setting};
    }
  }
  for (const auto& device : config.devices) {
    auto& unit = units_.emplace_back(Unit{device.name, device.map});
    for (std::size_t i = 0; i < device.map->points.size(); ++i) {
      const auto& point = device.map->points[i];
      if (!is_setting(point)) continue;
      auto& setting = unit.settings.emplace_back();
      // Under another map, the name stands for another unit or another reading of it.
      const auto found = known.find({device.name, point.name});
      if (found != known.end() && found->second.first.map == device.map->name &&
          found->second.first.unit == point.unit.symbol) {
        setting = found->second.second;
        known.erase(found);
      }
      setting.point = i;
    }
  }
  for (auto& [key, gone] : known) {
    gone.first.time = now;
    gone.first.value.reset();
    batch.settings.push_back(std::move(gone.first));
  }
}

Event SettingsWatch::change_of(const config::Config& config, const config::Device& device, const Followed& setting,
                               double value, std::time_t now) {
  const auto& point = device.map->points[setting.point];
  const auto is_about_it = [&](const Note& note) { return note.device == device.name && note.point == point.name; };
  const auto ours = std::ranges::find_if(
      expected_, [&](const Note& note) { return is_about_it(note) && is_same_value(note.value, value); });
  auto event = event_about(config, device, EventType::setting_changed, now, {});
  map::Text how;
  if (ours != expected_.end()) {
    event.source = "write";
    event.who = ours->who;
    how = {"by a write of " + ours->who, "由 " + ours->who + " 写入"};
    // It and the writes before it are used up.
    const auto end = std::next(ours);
    expected_.erase(std::remove_if(expected_.begin(), end, is_about_it), end);
  } else if (setting.overheard_left > 0) {
    event.source = "other_master";
    how = {"by the other master", "由另一主站写入"};
  } else {
    event.source = "elsewhere";
    how = setting.is_fresh ? map::Text{"at the panel or elsewhere", "在面板或其他途径修改"}
                           : map::Text{"at the panel or elsewhere, while the exporter was away",
                                       "采集器停止期间在面板或其他途径修改"};
  }
  const auto from = value_text(point, *setting.value);
  const auto to = value_text(point, value);
  event.title = {fmt::format("{} changed from {} to {}, {}", point.title.en, from.en, to.en, how.en),
                 fmt::format("{}由 {} 改为 {}（{}）", point.title.zh, from.zh, to.zh, how.zh)};
  event.point = point.name;
  event.unit = point.unit.symbol;
  event.from = setting.value;
  event.to = value;
  if (event.source != "write" && is_guarded(point)) {
    std::erase_if(foreign_, is_about_it);
    foreign_.push_back({.device = device.name, .point = point.name, .left = foreign_for.count(), .title = event.title});
  }
  return event;
}

void SettingsWatch::age_notes(const config::Config& config, const Sight& sight, std::int64_t milliseconds) {
  for (auto& note : foreign_) note.left -= milliseconds;
  for (auto& note : expected_) {
    const auto* device = config.find(note.device);
    const auto point = device != nullptr ? device->map->index_of(note.point) : std::nullopt;
    if (!point || sight.value(device - config.devices.data(), *point)) note.left -= milliseconds;
  }
  for (auto* notes : {&foreign_, &expected_}) std::erase_if(*notes, [](const Note& note) { return note.left <= 0; });
}

void SettingsWatch::observe(const config::Config& config, const Sight& sight, std::time_t now,
                            std::int64_t milliseconds, Batch& batch) {
  age_notes(config, sight, milliseconds);
  for (std::size_t index = 0; index < units_.size(); ++index) {
    auto& unit = units_[index];
    const auto& overheard = sight.snapshots[index]->overheard_writes;
    for (auto& setting : unit.settings) {
      if (!overheard.empty()) {
        const auto found = overheard.find(unit.map->points[setting.point].name);
        const auto count = found == overheard.end() ? 0 : found->second;
        if (count > std::exchange(setting.overheard_writes, count)) setting.overheard_left = explains_for.count();
      }
      const auto value = sight.value(index, setting.point);
      if (!value) continue;
      if (value != setting.value) {
        if (setting.value) batch.events.push_back(change_of(config, config.devices[index], setting, *value, now));
        setting.value = value;
        setting.overheard_left = 0;
        batch.settings.push_back(row_of(unit, setting, now));
      }
      setting.is_fresh = true;
      setting.overheard_left = std::max<std::int64_t>(setting.overheard_left - milliseconds, 0);
    }
  }
}

void SettingsWatch::repeat(std::time_t now, Batch& batch) const {
  for (const auto& unit : units_) {
    for (const auto& setting : unit.settings) {
      if (setting.value) batch.settings.push_back(row_of(unit, setting, now));
    }
  }
}

void SettingsWatch::expect(const std::string& device, const std::string& point, double value, const std::string& who) {
  expected_.push_back({.device = device, .point = point, .left = explains_for.count(), .value = value, .who = who});
}

void SettingsWatch::expect_no_more(const std::string& device, const std::string& point, double value) {
  const auto latest = std::find_if(expected_.rbegin(), expected_.rend(), [&](const Note& note) {
    return note.device == device && note.point == point && note.value == value;
  });
  if (latest != expected_.rend()) expected_.erase(std::next(latest).base());
}

std::vector<ForeignChange> SettingsWatch::foreign_changes() const {
  std::vector<ForeignChange> changes;
  changes.reserve(foreign_.size());
  for (const auto& note : foreign_) changes.push_back({note.device, note.point, note.title});
  return changes;
}

nlohmann::json SettingsWatch::save() const {
  const auto list = [](const std::vector<Note>& notes) {
    auto entries = nlohmann::json::array();
    for (const auto& note : notes) {
      entries.push_back({{"device", note.device},
                         {"point", note.point},
                         {"ms", note.left},
                         {"value", note.value},
                         {"who", note.who},
                         {"en", note.title.en},
                         {"zh", note.title.zh}});
    }
    return entries;
  };
  return {{"expected", list(expected_)}, {"foreign", list(foreign_)}};
}

void SettingsWatch::restore(const nlohmann::json& saved, std::int64_t milliseconds_away) {
  for (const auto& [key, notes] : {std::pair("expected", &expected_), std::pair("foreign", &foreign_)}) {
    for (const auto& entry : saved.at(key)) {
      notes->push_back({entry.at("device"), entry.at("point"), entry.at("ms"), entry.at("value"), entry.at("who"),
                        map::Text{entry.at("en"), entry.at("zh")}});
    }
  }
  for (auto& note : foreign_) note.left -= milliseconds_away;
  std::erase_if(foreign_, [](const Note& note) { return note.left <= 0; });
}

void SettingsWatch::restore(const std::vector<Setting>& settings) { restored_ = settings; }

}  // namespace cooling::memory
