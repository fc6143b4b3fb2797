#include "exporter/memory/history_csv.hpp"

#include <map>
#include <utility>

#include "drivers/text/time_text.hpp"
#include "exporter/memory/csv.hpp"
#include "exporter/memory/history_rows.hpp"
#include "exporter/memory/trend_query.hpp"

namespace cooling::memory {

std::optional<std::string> history_csv(Connection& db, const HistoryQuery& query) {
  const auto series = find_series(db, query.device, query.room);
  // Only those with a value get a column, since `backtest` knows no unit that has left the configuration.
  std::map<std::pair<std::string, std::string>, std::optional<double>> cells;
  std::map<std::int64_t, std::optional<double>*> cell_of;
  std::size_t rows = 0;
  std::size_t quarters = 0;
  const auto fits = [&](std::size_t count) { return count * cells.size() <= query.most_cells; };
  each_history_row(db, query.from, query.to, [&](const HistoryRow& row) {
    for (const auto id : row.series) {
      const auto found = cell_of.contains(id) ? series.end() : series.find(id);
      if (found != series.end()) cell_of[id] = &cells[{found->second.device, found->second.point}];
    }
    ++rows;
    quarters += row.time % quarter_period == 0 ? 1 : 0;
    return fits(quarters);
  });
  if (!fits(quarters)) return std::nullopt;

  Csv csv;
  csv.text("time");
  for (const auto& [key, cell] : cells) csv.text(key.first + '/' + key.second);
  csv.end_row();
  each_history_row(db, query.from, query.to, [&](const HistoryRow& row) {
    if (!fits(rows) && row.time % quarter_period != 0) return true;
    for (std::size_t i = 0; i < row.series.size(); ++i) {
      const auto cell = cell_of.find(row.series[i]);
      if (cell != cell_of.end()) *cell->second = static_cast<double>(row.hundredths[i]) / Tally::per_unit;
    }
    csv.text(text::time_text(row.time));
    for (auto& [key, cell] : cells) csv.number(std::exchange(cell, std::nullopt));
    csv.end_row();
    return true;
  });
  return std::move(csv).finish();
}

}  // namespace cooling::memory
