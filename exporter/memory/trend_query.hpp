// Reads trends back, for charts and reports.
#pragma once

#include <functional>

#include "exporter/memory/records.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

// By id. An empty name takes any.
std::map<std::int64_t, Series> find_series(Connection& db, const std::string& device = {},
                                           const std::string& room = {});
// From five columns, in the order of its members.
Tally read_tally(const Statement& row, int first_column);

struct Span {
  std::time_t time = 0;
  std::time_t period = 0;
};
// The stored spans that reach into this time, in order: hours, and then five minutes from where those are kept.
std::vector<Span> find_spans(Connection& db, std::time_t from, std::time_t to, bool hours_only);

struct Trend {
  Series series;
  std::vector<std::pair<Span, Tally>> spans;  // in order; where there is none, nothing is known
};
// Of one unit. Spans shorter than `step` are joined.
std::vector<Trend> find_trends(Connection& db, const std::string& device, std::time_t from, std::time_t to,
                               std::time_t step, const std::function<bool(const Series&)>& is_wanted);

}  // namespace cooling::memory
