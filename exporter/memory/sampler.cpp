#include "exporter/memory/sampler.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace cooling::memory {
namespace {

constexpr double joules_in_kwh = 3.6e6;

bool is_climate(const map::Point& point) {
  const auto quantity = point.unit.quantity;
  return point.kind == map::Kind::measurement &&
         (quantity == map::Quantity::temperature || quantity == map::Quantity::humidity);
}

bool is_room_humidity(const map::Point& point) {
  const auto base = map::without_instance(point.name);
  return base == "return_air_humidity" || base == "humidity";
}

std::string_view reading_kind(const map::Point& point) {
  if (point.unit.quantity == map::Quantity::humidity) return series_kind::humidity;
  return point.role == map::Role::room_air ? series_kind::room_temperature : series_kind::temperature;
}

std::optional<std::size_t> energy_point(const map::Map& map) {
  for (const auto* meter : {"imported_energy", "total_energy", "energy"}) {
    if (const auto index = map.index_of(meter); index && map.points[*index].unit.joules > 0) return index;
  }
  return std::nullopt;
}

// A channel that a fault has stopped does not run, whatever its status says.
std::optional<bool> runs(const Sight& sight, std::size_t device, std::size_t point) {
  const auto value = sight.value(device, point);
  if (!value) return std::nullopt;
  const auto& channels = sight.devices[device].channels;
  const auto channel = std::ranges::find(channels, point, &health::ChannelVerdict::point);
  return channel == channels.end() ? *value != 0 : channel->running;
}

Event run_event(const config::Config& config, const config::Device& device, const map::Point& point, bool on,
                std::time_t now) {
  const auto& number = point.channel;
  const map::Text what =
      number.empty() ? map::Text{"The unit", "机组"} : map::Text{"Channel " + number, "通道 " + number + " "};
  auto event = event_about(config, device, on ? EventType::unit_started : EventType::unit_stopped, now,
                           {what.en + (on ? " started" : " stopped"), what.zh + (on ? "启动" : "停机")});
  event.point = point.name;
  return event;
}

}  // namespace

std::vector<std::size_t> trended_points(const config::Device& device) {
  const auto& points = device.map->points;
  auto chosen = device.map->main_temperatures;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_judged = points[i].role != map::Role::none || is_room_humidity(points[i]) ||
                           std::ranges::count(device.thresholds, i, &config::Threshold::point) > 0;
    if (is_judged && std::ranges::count(chosen, i) == 0) chosen.push_back(i);
  }
  std::erase_if(chosen, [&](std::size_t point) { return !is_climate(points[point]); });
  return chosen;
}

Sampler::Unit Sampler::unit_for(const config::Device& device) {
  const auto& map = *device.map;
  const auto room = room_of(device.labels);
  const auto trace = [&](std::string_view kind, std::size_t index) {
    const auto& point = map.points[index];
    const Series series{std::string(kind), room, device.name, point.name, point.unit.symbol, "", "", "", point.title};
    return Trace{std::make_shared<const Series>(series), {}, index};
  };
  const auto counter = [&](std::string_view kind, std::size_t index) {
    return Counter{trace(kind, index), &pasts_[device.name][map.points[index].name]};
  };
  Unit unit;
  unit.answering.series =
      std::make_shared<const Series>(Series{std::string(series_kind::answering), room, device.name});
  for (const auto point : trended_points(device))
    unit.readings.push_back(trace(reading_kind(map.points[point]), point));
  for (const auto& channel : map.channels) unit.runs.push_back(counter(series_kind::running, channel.running));
  for (const auto point : map.compressors) {
    const bool is_speed = map.points[point].is_number();
    unit.runs.push_back(counter(is_speed ? series_kind::compressor_speed : series_kind::compressor, point));
  }
  if (const auto point = energy_point(map)) unit.energy = counter(series_kind::energy, *point);
  return unit;
}

void Sampler::configure(const config::Config& config) {
  units_.clear();
  rooms_.clear();
  std::erase_if(pasts_, [&](const auto& entry) { return config.find(entry.first) == nullptr; });
  std::map<std::string, std::size_t> room_index;
  for (const auto& device : config.devices) {
    const auto room = room_of(device.labels);
    const auto trace = [&](std::string_view kind) {
      return Trace{std::make_shared<const Series>(Series{std::string(kind), room})};
    };
    const auto [entry, is_new] = room_index.emplace(room, rooms_.size());
    if (is_new) {
      rooms_.push_back({trace(series_kind::watched), trace(series_kind::beyond_limits),
                        trace(series_kind::short_of_units), trace(series_kind::no_spare)});
    }
    rooms_[entry->second].devices.push_back(units_.size());
    units_.emplace_back(unit_for(device)).room = entry->second;
  }
  for (std::size_t group = 0; group < config.groups.size(); ++group) {
    for (const auto& member : config.groups[group].members) {
      auto& groups = rooms_[units_[member.device].room].groups;
      if (groups.empty() || groups.back() != group) groups.push_back(group);
    }
  }
}

void Sampler::observe_runs(const config::Config& config, std::size_t index, const Sight& sight, std::time_t now,
                           std::int64_t milliseconds, std::vector<Event>& events) {
  const auto& device = config.devices[index];
  for (auto& run : units_[index].runs) {
    const auto on = runs(sight, index, run.point);
    if (!on) continue;
    const double value = *on ? 1 : 0;
    run.tally.add(value, milliseconds);
    run.past->milliseconds += *on ? milliseconds : 0;
    if (std::exchange(run.past->last, value).value_or(value) == value) continue;
    run.tally.count += *on ? 1 : 0;
    if (run.series->kind == series_kind::running)
      events.push_back(run_event(config, device, device.map->points[run.point], *on, now));
  }
}

void Sampler::observe_room(Room& room, const config::Config& config, const Sight& sight, std::int64_t milliseconds) {
  std::size_t answering = 0;
  bool is_beyond = false;
  for (const auto device : room.devices) {
    answering += sight.devices[device].answers && !sight.devices[device].cut_off ? 1 : 0;
    for (const auto& threshold : sight.devices[device].thresholds) {
      is_beyond = is_beyond || (threshold.exceeded && sight.value(device, threshold.point) &&
                                is_climate(config.devices[device].map->points[threshold.point]));
    }
  }
  if (answering > 0) {
    room.watched.tally.add(answering == room.devices.size() ? 1 : 0, milliseconds);
    room.beyond_limits.tally.add(is_beyond ? 1 : 0, milliseconds);
  }
  if (room.groups.empty()) return;
  const auto any_is = [&](health::GroupCondition condition) {
    return std::ranges::any_of(room.groups, [&](auto group) { return sight.groups[group].condition == condition; });
  };
  room.short_of_units.tally.add(any_is(health::GroupCondition::too_few) ? 1 : 0, milliseconds);
  room.no_spare.tally.add(any_is(health::GroupCondition::no_spare) ? 1 : 0, milliseconds);
}

void Sampler::observe(const config::Config& config, const Sight& sight, std::time_t now, std::int64_t milliseconds,
                      std::vector<Event>& events) {
  for (std::size_t index = 0; index < units_.size(); ++index) {
    auto& unit = units_[index];
    const auto& verdict = sight.devices[index];
    unit.answering.tally.add(verdict.answers && !verdict.cut_off ? 1 : 0, milliseconds);
    for (auto& reading : unit.readings) {
      if (const auto value = sight.value(index, reading.point)) reading.tally.add(*value, milliseconds);
    }
    observe_runs(config, index, sight, now, milliseconds, events);
    // A meter that is starting up may read 0, and its true reading would then count as used all at once.
    const auto meter = unit.energy ? sight.value(index, unit.energy->point) : std::nullopt;
    if (!meter || *meter <= 0 || *meter > 1e12) continue;
    const auto joules = config.devices[index].map->points[unit.energy->point].unit.joules;
    const auto reading = std::round(*meter * joules / joules_in_kwh * Tally::per_unit);
    const auto used = reading - std::exchange(unit.energy->past->last, reading).value_or(reading);
    unit.energy->tally.add(0, milliseconds);
    unit.energy->tally.count += std::llround(std::max(used, 0.0));
  }
  for (auto& room : rooms_) observe_room(room, config, sight, milliseconds);
}

template <class Self, class Visit>
void Sampler::each_trace(Self& self, Visit visit) {
  for (auto& unit : self.units_) {
    visit(unit.answering);
    for (auto& reading : unit.readings) visit(reading);
    for (auto& run : unit.runs) visit(run);
    if (unit.energy) visit(*unit.energy);
  }
  for (auto& room : self.rooms_) {
    for (auto* trace : {&room.watched, &room.beyond_limits, &room.short_of_units, &room.no_spare}) visit(*trace);
  }
}

void Sampler::peek(Samples& samples) const {
  each_trace(*this, [&](const Trace& trace) {
    if (!trace.tally.empty()) samples.tallies.emplace_back(trace.series, trace.tally);
  });
}

void Sampler::take(Samples& samples) {
  peek(samples);
  each_trace(*this, [](Trace& trace) { trace.tally = {}; });
}

std::vector<std::vector<RunningTime>> Sampler::running_times() const {
  std::vector<std::vector<RunningTime>> times;
  times.reserve(units_.size());
  for (const auto& unit : units_) {
    auto& own = times.emplace_back();
    for (const auto& run : unit.runs) own.push_back({run.point, static_cast<double>(run.past->milliseconds) / 1000});
  }
  return times;
}

nlohmann::json Sampler::save() const {
  auto saved = nlohmann::json::object();
  for (const auto& unit : units_) {
    // A compressor starts without an event, and so without a save. A channel does not.
    const bool is_stopped = !unit.runs.empty() && std::ranges::all_of(unit.runs, [](const Counter& run) {
      return run.series->kind == series_kind::running ? run.past->last == 0.0 : run.past->last != 1.0;
    }) && unit.runs.front().series->kind == series_kind::running;
    const auto keep = [&](const Counter& counter, bool may_run) {
      auto& entry = saved[counter.series->device][counter.series->point];
      entry["ms"] = counter.past->milliseconds;
      entry["may_run"] = may_run;
      if (counter.past->last) entry["last"] = *counter.past->last;
    };
    for (const auto& run : unit.runs)
      keep(run, run.series->kind == series_kind::running ? run.past->last != 0.0 : !is_stopped);
    if (unit.energy) keep(*unit.energy, false);
  }
  return saved;
}

// A counter that came back lower would be read as reset, and its whole value as new. So it errs upwards.
void Sampler::restore(const nlohmann::json& saved, std::int64_t unsaved_milliseconds) {
  for (const auto& [device, points] : saved.items()) {
    for (const auto& [point, entry] : points.items()) {
      auto& past = pasts_[device][point];
      past.milliseconds = entry.at("ms").get<std::int64_t>() + (entry.at("may_run") ? unsaved_milliseconds : 0);
      if (entry.contains("last")) past.last = entry.at("last").get<double>();
    }
  }
}

}  // namespace cooling::memory
