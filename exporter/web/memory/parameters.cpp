#include "exporter/web/memory/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "exporter/http/url.hpp"

namespace cooling::web::history {

void Parameters::allow_only(const std::vector<std::string>& keys) const {
  for (const auto& [key, value] : query_) {
    if (std::ranges::count(keys, key) == 0)
      throw BadQuery(
          fmt::format(R"(there is no parameter "{:.100}"; this route takes {})", key, fmt::join(keys, ", ")));
  }
}

std::string Parameters::text(const std::string& key) const {
  const auto found = query_.find(key);
  if (found == query_.end()) return {};
  if (found->second.size() > longest)
    throw BadQuery(fmt::format("{} is longer than the limit of {} bytes", key, longest));
  return found->second;
}

std::string Parameters::choice(const std::string& key, const std::vector<std::string>& choices) const {
  auto given = text(key);
  if (given.empty()) return choices.front();
  if (std::ranges::count(choices, given) == 0)
    throw BadQuery(fmt::format("{} is one of {}", key, fmt::join(choices, ", ")));
  return given;
}

std::optional<std::int64_t> Parameters::number(const std::string& key, std::int64_t most) const {
  const auto given = text(key);
  if (given.empty()) return std::nullopt;
  std::int64_t value = 0;
  if (!text::parse_number(given, value) || value < 1 || value > most)
    throw BadQuery(fmt::format("{} is a whole number from 1 to {}", key, most));
  return value;
}

std::optional<std::time_t> Parameters::time(const std::string& key, bool end_of_day) const {
  const auto given = text(key);
  if (given.empty()) return std::nullopt;
  if (const auto moment = memory::parse_moment(given, end_of_day)) return moment;
  throw BadQuery(key + " is a time such as 2026-11-03T14:05:00+08:00, or a date such as 2026-11-03, before 2100");
}

memory::Month Parameters::month() const {
  const auto given = text("month");
  if (given.empty()) return memory::month_of(std::time(nullptr));
  if (auto month = memory::parse_month(given)) return *month;
  throw BadQuery("month is one such as 2026-11");
}

memory::EventQuery Parameters::events(std::size_t default_limit) const {
  std::vector<std::string> types;
  types.reserve(memory::event_types.size());
  for (const auto& type : memory::event_types) types.emplace_back(type.name);
  memory::EventQuery query{
      .from = time("from", false),
      .to = time("to", true),
      .device = text("device"),
      .room = text("room"),
      .type = text("type").empty() ? std::nullopt : memory::event_type_named(choice("type", types)),
      .before = number("before", std::numeric_limits<std::int64_t>::max()),
      .limit = static_cast<std::size_t>(number("limit", most_events).value_or(default_limit))};
  if (query.from && query.to && *query.from > *query.to) throw BadQuery("from is after to");
  return query;
}

Parameters Parameters::only(const std::vector<std::string>& keys) const {
  auto fewer = *this;
  std::erase_if(fewer.query_, [&](const auto& entry) { return std::ranges::count(keys, entry.first) == 0; });
  return fewer;
}

std::string Parameters::link(const std::map<std::string, std::string>& changes) const {
  auto all = changes;
  all.insert(query_.begin(), query_.end());
  std::string query;
  for (const auto& [key, value] : all) {
    if (!value.empty())
      query += (query.empty() ? "" : "&") + http::percent_encode(key) + '=' + http::percent_encode(value);
  }
  return '?' + query;
}

}  // namespace cooling::web::history
