// The schema, and how records go into it, come back at a start, and expire.
//
// Each row has an `uptime`: the seconds that exporters had run on this file when it was written. Rows expire by that
// and never by the date, so no wrong clock can delete them early.
#pragma once

#include "exporter/memory/records.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

constexpr std::int64_t schema_version = 1;
constexpr std::int64_t application_id = 0x436F6F6C;  // "Cool"

void create_tables(Connection& db);

// Call these two within a transaction.
void write_batch(Connection& db, const Batch& batch, std::int64_t uptime);
void write_samples(Connection& db, const Samples& samples, std::int64_t uptime);

Saved read_saved(Connection& db);
std::int64_t read_uptime(Connection& db);

// The state that holds what the judge remembers.
constexpr auto judge_state = "judge";
// The state that holds the Unix time until which the demo made the history up.
constexpr auto made_up_state = "made_up_until";
std::optional<std::time_t> made_up_until(Connection& db);

// In seconds of uptime.
struct Retention {
  std::int64_t events = 0;  // and settings
  std::int64_t hours = 0;
  std::int64_t fine = 0;
  std::int64_t most_events = std::numeric_limits<std::int64_t>::max();
};

// Deletes a little of what has expired, and gives whether there may be more.
bool expire(Connection& db, const Retention& retention, std::int64_t uptime);

}  // namespace cooling::memory
