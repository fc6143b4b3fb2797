// What a site's units read in the past, one row at a time, oldest first.
#pragma once

#include <ctime>
#include <optional>
#include <stdexcept>
#include <vector>

namespace cooling::backtest {

// After a longer gap between rows, nobody was watching.
constexpr std::time_t longest_gap_seconds = std::time_t{20} * 60;

// Indexes into the configuration's devices, and into that device's map.
struct Column {
  std::size_t device = 0;
  std::size_t point = 0;
  auto operator<=>(const Column&) const = default;
};

struct Row {
  std::time_t time = 0;
  std::vector<std::optional<double>> values;  // by column, in the terms of `map::Sample::value`
};

// Its text names the place and the cause.
struct HistoryError : std::runtime_error {
  using runtime_error::runtime_error;
};

class History {
 public:
  History() = default;
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  virtual ~History() = default;

  virtual const std::vector<Column>& columns() const = 0;
  // False after the last row.
  virtual bool next(Row& row) = 0;
  // From 0 to 1.
  virtual double progress() const = 0;
};

}  // namespace cooling::backtest
