#include "exporter/memory/report.hpp"

#include <cmath>
#include <unordered_map>

#include "exporter/memory/tables.hpp"
#include "exporter/memory/trend_query.hpp"

namespace cooling::memory {
namespace {

using Totals = std::vector<std::pair<const Series*, Tally>>;

// In the panels' unit if they share one, and else in °C.
std::optional<Extremes> extremes_of(const Totals& totals, std::string_view kind) {
  Totals readings;
  std::ranges::copy_if(totals, std::back_inserter(readings),
                       [&](const auto& total) { return total.first->kind == kind; });
  if (readings.empty()) return std::nullopt;
  auto symbol = readings.front().first->unit;
  if (kind != series_kind::humidity &&
      std::ranges::any_of(readings, [&](const auto& other) { return other.first->unit != symbol; }))
    symbol = "°C";
  const auto unit = map::find_unit(symbol);
  Extremes all{HUGE_VAL, 0, -HUGE_VAL, symbol};
  double weights = 0;
  for (const auto& [series, tally] : readings) {
    const auto own = map::find_unit(series->unit);
    const auto weight = std::max(tally.seconds(), 0.001);
    all.minimum = std::min(all.minimum, convert(tally.minimum(), own, unit));
    all.maximum = std::max(all.maximum, convert(tally.maximum(), own, unit));
    all.mean += convert(tally.mean(), own, unit) * weight;
    weights += weight;
  }
  all.mean /= weights;
  for (auto* value : {&all.minimum, &all.mean, &all.maximum}) *value = std::round(*value * 10) / 10 + 0.0;
  return all;
}

void sort_findings(std::vector<FindingTotal>& findings) {
  const auto rank = [](const FindingTotal& total) {
    return std::pair(std::ranges::find(map::severity_names, total.about.severity), -total.seconds);
  };
  std::ranges::stable_sort(findings, {}, rank);
}

void add_to_unit(UnitReport& unit, const Series& series, const Tally& tally) {
  if (series.kind == series_kind::answering) {
    unit.unwatched = std::max(unit.unwatched - tally.seconds_on(), 0.0);
  } else if (series.kind == series_kind::energy) {
    unit.kwh = static_cast<double>(tally.count) / Tally::per_unit;
  } else if (series.kind == series_kind::finding) {
    unit.findings.push_back({series, tally.count, tally.seconds()});
  } else if (!series.is_reading()) {
    unit.runs.push_back({series, tally.seconds_on(), tally.count});
  }
}

void add_to_room(RoomReport& room, const Series& series, const Tally& tally) {
  if (series.kind == series_kind::watched) {
    room.unwatched = std::max(room.unwatched - tally.seconds(), 0.0);
    room.partly_watched = tally.seconds() - tally.seconds_on();
  }
  if (series.kind == series_kind::beyond_limits) room.beyond_limits = tally.seconds_on();
  if (series.kind == series_kind::short_of_units) room.short_of_units = tally.seconds_on();
  if (series.kind == series_kind::no_spare) room.no_spare = tally.seconds_on();
  if (series.kind == series_kind::finding) room.findings.push_back({series, tally.count, tally.seconds()});
}

RoomReport room_report(const std::string& name, const Totals& totals, double seconds) {
  RoomReport room{.room = name,
                  .temperature = extremes_of(totals, series_kind::room_temperature),
                  .humidity = extremes_of(totals, series_kind::humidity),
                  .unwatched = seconds};
  for (const auto& [series, tally] : totals) {
    if (series->device.empty()) {
      add_to_room(room, *series, tally);
      continue;
    }
    auto unit = std::ranges::find(room.units, series->device, &UnitReport::device);
    if (unit == room.units.end()) unit = room.units.insert(unit, {series->device, seconds});
    add_to_unit(*unit, *series, tally);
  }
  for (auto& unit : room.units) sort_findings(unit.findings);
  sort_findings(room.findings);
  return room;
}

}  // namespace

Report make_report(Connection& db, const Month& month, const std::string& room, std::time_t now) {
  Report report{month, std::clamp(now, month.from, month.to)};
  report.is_made_up = made_up_until(db).value_or(0) > month.from;
  std::unordered_map<std::int64_t, Tally> tallies;
  auto row = db.query(
      "SELECT series, milliseconds, low, high, sum, count FROM trends WHERE period = ? AND time >= ? AND time < ?",
      hour_period, month.from, month.to);
  while (row.next()) tallies[row.integer(0)].add(read_tally(row, 1));

  const auto all_series = find_series(db);
  std::map<std::string, Totals> rooms;
  for (const auto& [id, series] : all_series) {
    const auto found = tallies.find(id);
    if (found == tallies.end()) continue;
    if (series.kind == series_kind::finding && series.device.empty() && series.room.empty()) {
      // Another customer's buses and groups are no part of one room's report.
      if (room.empty() || series.subject.empty())
        report.findings.push_back({series, found->second.count, found->second.seconds()});
    } else if (room.empty() || series.room == room) {
      rooms[series.room].emplace_back(&series, found->second);
    }
  }
  for (const auto& [name, totals] : rooms) report.rooms.push_back(room_report(name, totals, report.seconds()));
  sort_findings(report.findings);
  return report;
}

}  // namespace cooling::memory
