#include "exporter/memory/event_query.hpp"

#include <fmt/format.h>

#include <limits>
#include <nlohmann/json.hpp>

namespace cooling::memory {
namespace {

constexpr auto least_number = std::numeric_limits<std::int64_t>::min();
constexpr auto greatest_number = std::numeric_limits<std::int64_t>::max();

// A clock that steps puts times out of order, so these ids only bound the search.
std::pair<std::int64_t, std::int64_t> ids_within(Connection& db, const EventQuery& query) {
  const auto last = query.before ? *query.before - 1 : greatest_number;
  if (!query.from && !query.to) return {0, last};
  auto ids = db.query("SELECT min(id), max(id) FROM events INDEXED BY events_by_time WHERE time BETWEEN ? AND ?",
                      query.from.value_or(least_number), query.to.value_or(greatest_number));
  ids.next();
  return {ids.integer(0), std::min(ids.integer(1), last)};
}

void read_events(Statement& row, std::vector<Event>& events) {
  while (row.next()) {
    const auto type = event_type_named(row.text(2));
    if (!type) continue;
    auto& event = events.emplace_back(Event{row.integer(0), row.time(1), *type, {row.text(3), row.text(4)}});
    event.from = row.number(5);
    event.to = row.number(6);
    if (!row.is_null(7)) event.since = row.time(7);
    int column = 8;
    for (const auto& text : event_texts) event.*text.member = row.text(column++);
  }
}

}  // namespace

EventPage find_events(Connection& db, const EventQuery& query) {
  const auto ids = ids_within(db, query);
  const auto select = [&](std::string_view index, std::string_view filter, std::string_view more) {
    std::string columns;
    for (const auto& text : event_texts) columns += fmt::format(R"(, "{}")", text.name);
    return db.query(
        fmt::format(R"(SELECT id, time, type, title_en, title_zh, "from", "to", since{} FROM events {} WHERE )"
                    "id BETWEEN ?1 AND ?2 {} AND time BETWEEN ?3 AND ?4 ORDER BY id DESC LIMIT ?9",
                    columns, index, filter),
        ids.first, ids.second, query.from.value_or(least_number), query.to.value_or(greatest_number), query.device,
        query.room, query.type ? name(*query.type) : "", more, query.limit + 1);
  };
  // Each index holds the columns of the filters that may go with it.
  std::string_view index = "NOT INDEXED";
  std::string filter;
  const auto narrow = [&](bool wanted, std::string_view its_index, std::string_view term) {
    if (!wanted) return;
    index = its_index;
    filter += term;
  };
  narrow(!query.room.empty(), "INDEXED BY events_by_room", " AND room = ?6");
  narrow(query.type.has_value(), "INDEXED BY events_by_type", " AND type = ?7");
  narrow(!query.device.empty(), "INDEXED BY events_by_device", " AND device = ?5");
  EventPage page;
  auto chosen = select(index, filter, "");
  read_events(chosen, page.events);
  if (query.with_context) {
    auto context =
        select("INDEXED BY events_by_device",
               R"(AND device = '' AND "group" = '' AND (bus = '' OR bus IN (SELECT value FROM json_each(?8))))",
               nlohmann::json(*query.with_context).dump());
    read_events(context, page.events);
    std::ranges::sort(page.events, std::greater{}, &Event::id);
    const auto is_same = [](const Event& a, const Event& b) { return a.id == b.id; };
    page.events.erase(std::unique(page.events.begin(), page.events.end(), is_same), page.events.end());
  }
  if (page.events.size() > query.limit) {
    page.events.resize(query.limit);
    page.next = page.events.back().id;
  }
  return page;
}

Names known_names(Connection& db) {
  const auto column = [&](std::string_view field) {
    std::vector<std::string> names;
    for (auto row = db.query(fmt::format("SELECT DISTINCT {0} FROM series WHERE {0} != '' ORDER BY {0}", field));
         row.next();)
      names.push_back(row.text(0));
    return names;
  };
  return {column("device"), column("room")};
}

}  // namespace cooling::memory
