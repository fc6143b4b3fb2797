// A request's query, checked. What is wrong with it is thrown as `BadQuery`, which names the parameter.
#pragma once

#include <stdexcept>

#include "exporter/http/http.hpp"
#include "exporter/memory/calendar.hpp"
#include "exporter/memory/event_query.hpp"

namespace cooling::web::history {

struct BadQuery : std::runtime_error {
  using runtime_error::runtime_error;
};

// An empty parameter is one that was left out, as a form sends it.
class Parameters {
 public:
  static constexpr std::size_t longest = 1000;
  static constexpr std::int64_t most_events = 10000;

  explicit Parameters(const http::Request& request) : query_(request.query) {}

  // A misspelt filter would otherwise pass for one that matches everything.
  void allow_only(const std::vector<std::string>& keys) const;

  std::string text(const std::string& key) const;
  // The first is the default.
  std::string choice(const std::string& key, const std::vector<std::string>& choices) const;
  std::optional<std::int64_t> number(const std::string& key, std::int64_t most) const;
  std::optional<std::time_t> time(const std::string& key, bool end_of_day) const;
  memory::Month month() const;
  memory::EventQuery events(std::size_t default_limit) const;

  Parameters only(const std::vector<std::string>& keys) const;
  // "?a=b&c=d", with these changed. An empty value takes one out.
  std::string link(const std::map<std::string, std::string>& changes) const;

 private:
  std::map<std::string, std::string> query_;
};

}  // namespace cooling::web::history
