// The rows that `backtest` replays. Hours are too coarse for it, so when the spans of five minutes expire, those that
// begin a quarter of an hour are kept: their means only, packed, in a twentieth of the room.
#pragma once

#include <functional>
#include <vector>

#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

constexpr std::time_t quarter_period = 900;

// Five minutes of a site: the mean of each reading, and each state as it was for most of the time.
struct HistoryRow {
  std::time_t time = 0;
  std::vector<std::int64_t> series;
  std::vector<std::int64_t> hundredths;  // by series
};

// Of these spans of five minutes, those that begin a quarter of an hour.
std::vector<HistoryRow> read_quarters(Connection& db, const std::vector<std::int64_t>& times);
void keep_quarters(Connection& db, const std::vector<HistoryRow>& rows, std::int64_t uptime);
void expire_quarters(Connection& db, std::int64_t before_uptime);

// Shows the rows that reach into this time, oldest first, for as long as `visit` gives true.
void each_history_row(Connection& db, std::time_t from, std::time_t to,
                      const std::function<bool(const HistoryRow&)>& visit);

}  // namespace cooling::memory
