#include "exporter/memory/tables.hpp"

#include <fmt/format.h>

#include "exporter/memory/calendar.hpp"
#include "exporter/memory/history_rows.hpp"
#include "exporter/memory/packing.hpp"
#include "exporter/memory/setting_query.hpp"

namespace cooling::memory {
namespace {

// Trends are ordered by time first, so that a save touches a page or two, and not one for each series.
constexpr auto schema = R"(
CREATE TABLE events (
  id INTEGER PRIMARY KEY, uptime INTEGER NOT NULL, time INTEGER NOT NULL, type TEXT NOT NULL,
  title_en TEXT, title_zh TEXT, "from" REAL, "to" REAL, since INTEGER,
  device TEXT, point TEXT, "group" TEXT, bus TEXT, room TEXT, finding TEXT, finding_id TEXT, severity TEXT,
  unit TEXT, who TEXT, reason TEXT, source TEXT, result TEXT);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_device ON events (device, id, type, room);
CREATE INDEX events_by_type ON events (type, id, room);
CREATE INDEX events_by_room ON events (room, id);
CREATE TABLE series (
  id INTEGER PRIMARY KEY, kind TEXT, room TEXT, device TEXT, point TEXT, unit TEXT, finding TEXT, severity TEXT,
  subject TEXT, title_en TEXT, title_zh TEXT,
  UNIQUE (device, kind, point, room, unit, finding, severity, subject));
CREATE TABLE spans (period INTEGER, time INTEGER, uptime INTEGER NOT NULL, PRIMARY KEY (period, time)) WITHOUT ROWID;
CREATE TABLE trends (
  period INTEGER, time INTEGER, series INTEGER,
  milliseconds INTEGER, low INTEGER, high INTEGER, sum INTEGER, count INTEGER,
  PRIMARY KEY (period, time, series)) WITHOUT ROWID;
CREATE TABLE settings (
  id INTEGER PRIMARY KEY, uptime INTEGER NOT NULL, time INTEGER NOT NULL,
  device TEXT, point TEXT, map TEXT, unit TEXT, value REAL);
CREATE INDEX settings_by_point ON settings (device, point);
CREATE TABLE suppressions (
  kind TEXT, target TEXT, who TEXT, reason TEXT, since INTEGER, until INTEGER, detail TEXT,
  PRIMARY KEY (kind, target)) WITHOUT ROWID;
CREATE TABLE states (name TEXT PRIMARY KEY, value, unpacked_size INTEGER);
)";

std::string_view kind_name(Suppression::Kind kind) {
  return kind == Suppression::Kind::shelf ? "shelf" : "maintenance";
}

void write_events(Connection& db, const std::vector<Event>& events, std::int64_t uptime) {
  if (events.empty()) return;
  std::string columns;
  std::string places;
  for (const auto& text : event_texts) {
    columns += fmt::format(R"(, "{}")", text.name);
    places += ", ?";
  }
  auto insert = db.prepare(fmt::format(R"(INSERT INTO events (uptime, time, type, title_en, title_zh, "from", "to", )"
                                       "since{}) VALUES (?, ?, ?, ?, ?, ?, ?, ?{})",
                                       columns, places));
  for (const auto& event : events) {
    insert.with(uptime, event.time, name(event.type), event.title.en, event.title.zh, event.from, event.to,
                event.since);
    for (const auto& text : event_texts) insert.bind(event.*text.member);
    insert.run();
  }
}

void write_settings(Connection& db, const std::vector<Setting>& settings, std::int64_t uptime) {
  if (settings.empty()) return;
  auto insert = db.prepare(
      "INSERT INTO settings (uptime, time, device, point, map, unit, value) SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7 "
      "WHERE NOT EXISTS (SELECT 1 FROM settings WHERE map = ?5 AND unit = ?6 AND value IS ?7 AND "
      "id = (SELECT max(id) FROM settings WHERE device = ?3 AND point = ?4))");
  for (const auto& setting : settings)
    insert.with(uptime, setting.time, setting.device, setting.point, setting.map, setting.unit, setting.value).run();
}

void write_suppression(Connection& db, const SuppressionChange& change) {
  const auto& [kind, target, who, reason, since, until, detail] = change.suppression;
  if (change.ends) {
    db.query("DELETE FROM suppressions WHERE kind = ? AND target = ?", kind_name(kind), target).run();
  } else {
    db.query("REPLACE INTO suppressions VALUES (?, ?, ?, ?, ?, ?, ?)", kind_name(kind), target, who, reason, since,
             until, detail)
        .run();
  }
}

// A long one is packed with zlib. The verdicts are most of what is written, and shrink to a tenth.
void write_state(Statement& keep, const std::string& name, const std::string& text) {
  constexpr std::size_t longest_plain = 256;
  if (text.size() > longest_plain) {
    const auto bytes = packed(text);
    keep.with(name, std::span(bytes), text.size()).run();
  } else {
    keep.with(name, text, std::nullopt).run();
  }
}

bool expire_spans(Connection& db, std::time_t period, std::int64_t before) {
  constexpr std::size_t most_at_once = 24;
  std::vector<std::int64_t> times;
  auto old = db.query("SELECT time FROM spans WHERE period = ? AND uptime < ? LIMIT ?", period, before, most_at_once);
  while (old.next()) times.push_back(old.integer(0));
  const auto quarters = period == fine_period ? read_quarters(db, times) : std::vector<HistoryRow>();
  for (const auto time : times) {
    db.query("DELETE FROM trends WHERE period = ? AND time = ?", period, time).run();
    db.query("DELETE FROM spans WHERE period = ? AND time = ?", period, time).run();
  }
  // After the deletions, whose room it takes when the file may not grow.
  keep_quarters(db, quarters, before);
  return times.size() == most_at_once;
}

}  // namespace

void create_tables(Connection& db) {
  Transaction transaction(db);
  db.run(schema);
  db.run(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", application_id, schema_version));
  transaction.commit();
}

void write_samples(Connection& db, const Samples& samples, std::int64_t uptime) {
  if (samples.tallies.empty()) return;
  const std::array spans{std::pair(fine_period, samples.time - samples.time % fine_period),
                         std::pair(hour_period, start_of_hour(samples.time))};
  for (const auto& [period, time] : spans) db.query("REPLACE INTO spans VALUES (?, ?, ?)", period, time, uptime).run();
  auto find = db.prepare(
      "SELECT id FROM series WHERE (kind, room, device, point, unit, finding, severity, subject) = "
      "(?, ?, ?, ?, ?, ?, ?, ?)");
  auto add = db.prepare(
      "INSERT INTO trends VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
      "milliseconds = milliseconds + excluded.milliseconds, low = min(low, excluded.low), "
      "high = max(high, excluded.high), sum = sum + excluded.sum, count = count + excluded.count");
  for (const auto& [series, tally] : samples.tallies) {
    const auto& [kind, room, device, point, unit, finding, severity, subject, title] = *series;
    const auto id = find.with(kind, room, device, point, unit, finding, severity, subject).next()
                        ? find.integer(0)
                        : db.integer("INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
                                     kind, room, device, point, unit, finding, severity, subject, title.en, title.zh);
    for (const auto& [period, time] : spans)
      add.with(period, time, id, tally.milliseconds, tally.low, tally.high, tally.sum, tally.count).run();
  }
}

void write_batch(Connection& db, const Batch& batch, std::int64_t uptime) {
  write_events(db, batch.events, uptime);
  for (const auto& samples : batch.samples) write_samples(db, samples, uptime);
  write_settings(db, batch.settings, uptime);
  for (const auto& change : batch.suppressions) write_suppression(db, change);
  auto keep =
      db.prepare("INSERT INTO states VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = ?2, unpacked_size = ?3");
  for (const auto& [key, text] : batch.states) write_state(keep, key, text);
  keep.with("uptime", uptime, std::nullopt).run();
}

Saved read_saved(Connection& db) {
  Saved saved;
  for (auto row = db.query("SELECT name, value, unpacked_size FROM states"); row.next();)
    saved.states[row.text(0)] = row.is_null(2) ? row.text(1) : unpacked(row.text(1), row.integer(2));
  saved.settings = stored_settings(db, std::numeric_limits<std::time_t>::max());
  for (auto row = db.query("SELECT kind, target, who, reason, since, until, detail FROM suppressions"); row.next();) {
    const auto kind = row.text(0) == "shelf" ? Suppression::Kind::shelf : Suppression::Kind::maintenance;
    saved.suppressions.push_back({kind, row.text(1), row.text(2), row.text(3), row.time(4), row.time(5), row.text(6)});
  }
  return saved;
}

std::int64_t read_uptime(Connection& db) { return db.integer("SELECT value FROM states WHERE name = 'uptime'"); }

std::optional<std::time_t> made_up_until(Connection& db) {
  auto row = db.query("SELECT value FROM states WHERE name = ?", made_up_state);
  return row.next() ? std::optional(row.time(0)) : std::nullopt;
}

bool expire(Connection& db, const Retention& retention, std::int64_t uptime) {
  constexpr std::int64_t most_at_once = 1000;
  Transaction transaction(db);
  // The newest event stays, so that no id is given twice.
  const auto newest = db.integer("SELECT max(id) FROM events");
  db.query("DELETE FROM events WHERE id < min(?, (SELECT min(id) FROM events) + ?) AND (uptime < ? OR id <= ?)", newest,
           most_at_once, uptime - retention.events, newest - retention.most_events)
      .run();
  bool more = db.changes() == most_at_once;
  // A setting's row stays for as long as it tells the value at any time that is kept.
  db.query(
        "DELETE FROM settings WHERE uptime < ?1 AND id < (SELECT max(id) FROM settings AS later "
        "WHERE later.device = settings.device AND later.point = settings.point AND later.uptime < ?1)",
        uptime - retention.events)
      .run();
  more |= expire_spans(db, fine_period, uptime - retention.fine);
  more |= expire_spans(db, hour_period, uptime - retention.hours);
  expire_quarters(db, uptime - retention.hours);
  transaction.commit();
  return more;
}

}  // namespace cooling::memory
