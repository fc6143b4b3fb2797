// The history as the CSV that `backtest` reads.
#pragma once

#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

constexpr std::size_t most_history_cells = 1000000;

struct HistoryQuery {
  std::time_t from = 0;
  std::time_t to = 0;
  std::string device;
  std::string room;
  std::size_t most_cells = most_history_cells;
};

// If it would have too many cells, it has only the quarters of an hour. Nothing if those are too many as well.
std::optional<std::string> history_csv(Connection& db, const HistoryQuery& query);

}  // namespace cooling::memory
