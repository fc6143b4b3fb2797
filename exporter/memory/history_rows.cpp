#include "exporter/memory/history_rows.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>
#include <set>
#include <sstream>

#include "exporter/memory/packing.hpp"
#include "exporter/memory/trend_query.hpp"

namespace cooling::memory {
namespace {

// Quarters are packed in blocks of this length.
constexpr std::time_t block_period = 6 * hour_period;

using Block = std::map<std::time_t, HistoryRow>;

std::time_t block_of(std::time_t time) { return time - time % block_period; }

// The table is made with its first row.
bool has_quarters(Connection& db) {
  return db.integer("SELECT count(*) FROM sqlite_schema WHERE name = 'quarters'") > 0;
}

HistoryRow read_span(Connection& db, const std::map<std::int64_t, Series>& series, std::time_t time) {
  HistoryRow span{time};
  auto row = db.query("SELECT series, milliseconds, low, high, sum, count FROM trends WHERE period = ? AND time = ?",
                      fine_period, time);
  while (row.next()) {
    const auto found = series.find(row.integer(0));
    const auto tally = read_tally(row, 1);
    if (found == series.end() || tally.empty()) continue;
    const auto& of = found->second;
    const bool is_state = of.kind == series_kind::running || of.kind == series_kind::compressor;
    if (!is_state && !of.is_reading()) continue;
    span.series.push_back(found->first);
    span.hundredths.push_back(std::llround((is_state ? std::round(tally.mean()) : tally.mean()) * Tally::per_unit));
  }
  return span;
}

// Each line has a time, a count, so many series, and their values.
Block read_block(Connection& db, std::time_t time) {
  auto stored = db.query("SELECT lines, unpacked_size FROM quarters WHERE time = ?", time);
  std::istringstream text(stored.next() ? unpacked(stored.text(0), stored.integer(1)) : "");
  Block block;
  HistoryRow row;
  for (std::size_t count = 0; text >> row.time >> count; block[row.time] = row) {
    for (auto* numbers : {&row.series, &row.hundredths}) {
      numbers->clear();
      for (std::int64_t number = 0; numbers->size() < count && text >> number;) numbers->push_back(number);
    }
    if (!text) break;
  }
  return block;
}

void write_block(Connection& db, std::time_t time, const Block& block, std::int64_t uptime) {
  std::string text;
  for (const auto& [at, row] : block)
    text +=
        fmt::format("{} {} {} {}\n", at, row.series.size(), fmt::join(row.series, " "), fmt::join(row.hundredths, " "));
  const auto bytes = packed(text);
  db.query("REPLACE INTO quarters VALUES (?, ?, ?, ?)", time, uptime, text.size(), std::span(bytes)).run();
}

}  // namespace

std::vector<HistoryRow> read_quarters(Connection& db, const std::vector<std::int64_t>& times) {
  std::vector<HistoryRow> rows;
  if (times.empty()) return rows;
  const auto series = find_series(db);
  for (const auto time : times) {
    if (time % quarter_period == 0) rows.push_back(read_span(db, series, static_cast<std::time_t>(time)));
  }
  return rows;
}

void keep_quarters(Connection& db, const std::vector<HistoryRow>& rows, std::int64_t uptime) {
  if (rows.empty()) return;
  db.run(
      "CREATE TABLE IF NOT EXISTS quarters "
      "(time INTEGER PRIMARY KEY, uptime INTEGER NOT NULL, unpacked_size INTEGER, lines BLOB)");
  std::map<std::time_t, Block> blocks;
  for (const auto& row : rows) blocks[block_of(row.time)][row.time] = row;
  for (auto& [time, block] : blocks) {
    block.merge(read_block(db, time));
    write_block(db, time, block, uptime);
  }
}

void expire_quarters(Connection& db, std::int64_t before_uptime) {
  if (has_quarters(db)) db.query("DELETE FROM quarters WHERE uptime < ?", before_uptime).run();
}

void each_history_row(Connection& db, std::time_t from, std::time_t to,
                      const std::function<bool(const HistoryRow&)>& visit) {
  const auto after = from - fine_period;
  std::set<std::time_t> packed_blocks;
  if (has_quarters(db)) {
    for (auto row = db.query("SELECT time FROM quarters WHERE time BETWEEN ? AND ?", block_of(after), to); row.next();)
      packed_blocks.insert(row.time(0));
  }
  // A clock that was set back can leave spans of five minutes among the quarters.
  auto blocks = packed_blocks;
  auto spans = db.prepare("SELECT time FROM spans WHERE period = ? AND time > ? AND time <= ?");
  for (spans.with(fine_period, after, to); spans.next();) blocks.insert(block_of(spans.time(0)));

  const auto series = find_series(db);
  for (const auto time : blocks) {
    auto block = packed_blocks.contains(time) ? read_block(db, time) : Block();
    for (spans.with(fine_period, time - 1, time + block_period - 1); spans.next();)
      block[spans.time(0)] = read_span(db, series, spans.time(0));
    for (const auto& [at, row] : block) {
      if (at > after && at <= to && !visit(row)) return;
    }
  }
}

}  // namespace cooling::memory
