#include "exporter/memory/trend_query.hpp"

#include <fmt/format.h>

#include "exporter/memory/calendar.hpp"

namespace cooling::memory {

std::map<std::int64_t, Series> find_series(Connection& db, const std::string& device, const std::string& room) {
  std::map<std::int64_t, Series> found;
  auto row = db.query(fmt::format("SELECT id, kind, room, device, point, unit, finding, severity, subject, title_en, "
                                  "title_zh FROM series WHERE {} AND ?2 IN ('', room)",
                                  device.empty() ? "true" : "device = ?1"),
                      device, room);
  while (row.next()) {
    found[row.integer(0)] = {row.text(1), row.text(2), row.text(3),
                             row.text(4), row.text(5), row.text(6),
                             row.text(7), row.text(8), {row.text(9), row.text(10)}};
  }
  return found;
}

Tally read_tally(const Statement& row, int first_column) {
  const auto at = [&](int offset) { return row.integer(first_column + offset); };
  return {at(0), at(1), at(2), at(3), at(4)};
}

std::vector<Span> find_spans(Connection& db, std::time_t from, std::time_t to, bool hours_only) {
  const auto of_period = [&](std::time_t period) {
    std::vector<Span> spans;
    auto row =
        db.query("SELECT time FROM spans WHERE period = ? AND time > ? AND time <= ?", period, from - period, to);
    while (row.next()) spans.push_back({row.time(0), period});
    return spans;
  };
  auto spans = of_period(hour_period);
  if (hours_only) return spans;
  const auto fine = of_period(fine_period);
  if (!fine.empty()) std::erase_if(spans, [&](Span hour) { return hour.time + hour_period > fine.front().time; });
  // The hour in which they begin may have lost its first ones to expiry, and is then told whole.
  auto first = fine.begin();
  if (first != fine.end() && !spans.empty() && spans.back().time + hour_period == start_of_hour(first->time) &&
      first->time != start_of_hour(first->time)) {
    spans.push_back({start_of_hour(first->time), hour_period});
    while (first != fine.end() && first->time < spans.back().time + hour_period) ++first;
  }
  spans.insert(spans.end(), first, fine.end());
  return spans;
}

std::vector<Trend> find_trends(Connection& db, const std::string& device, std::time_t from, std::time_t to,
                               std::time_t step, const std::function<bool(const Series&)>& is_wanted) {
  std::vector<Trend> trends;
  std::map<std::int64_t, std::size_t> place;
  std::string ids;
  for (auto& [id, series] : find_series(db, device)) {
    if (!is_wanted(series)) continue;
    // A unit that moved to another room has two series for one point.
    const auto same = std::ranges::find_if(trends, [&wanted = series](const Trend& trend) {
      const auto key = [](const Series& of) { return std::tie(of.kind, of.point, of.unit, of.finding, of.severity); };
      return key(trend.series) == key(wanted);
    });
    place[id] = static_cast<std::size_t>(same - trends.begin());
    if (same == trends.end()) trends.push_back({std::move(series)});
    ids += fmt::format("{}{}", ids.empty() ? "" : ",", id);
  }
  auto row = db.prepare(fmt::format(
      "SELECT series, milliseconds, low, high, sum, count FROM trends WHERE period = ? AND time = ? AND series IN ({})",
      ids));
  for (auto span : find_spans(db, from, to, step >= hour_period)) {
    row.with(span.period, span.time);
    if (span.period < step) span = {span.time - span.time % step, step};
    while (row.next()) {
      auto& spans = trends[place.at(row.integer(0))].spans;
      if (spans.empty() || spans.back().first.time != span.time) spans.emplace_back(span, Tally{});
      spans.back().second.add(read_tally(row, 1));
    }
  }
  return trends;
}

}  // namespace cooling::memory
