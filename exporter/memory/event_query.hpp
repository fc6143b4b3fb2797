// Finds events, the newest first.
#pragma once

#include "exporter/memory/event.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

struct EventQuery {
  std::optional<std::time_t> from;  // both ends count
  std::optional<std::time_t> to;
  std::string device;
  std::string room;
  std::optional<EventType> type;
  std::optional<std::int64_t> before;  // an id
  std::size_t limit = 100;
  // Adds the exporter's own events and those of these buses, which tell when the chosen units went unwatched.
  std::optional<std::vector<std::string>> with_context;
};

struct EventPage {
  std::vector<Event> events;
  std::optional<std::int64_t> next;  // the next page's `before`
};

EventPage find_events(Connection& db, const EventQuery& query);

// Of all the units that have a history, also those that were renamed or removed.
struct Names {
  std::vector<std::string> devices;
  std::vector<std::string> rooms;
};
Names known_names(Connection& db);

}  // namespace cooling::memory
