// The checks that need no bus: who asks, for which point, and whether the site allows it. Pure functions.
#pragma once

#include "exporter/config/config.hpp"
#include "exporter/control/value_json.hpp"

namespace cooling::control {

struct WriteRequest {
  std::string device;
  std::string point;
  std::map<std::string, std::string> query;
  std::string body;
  std::string authorization;  // the header
  std::string client;
  bool loopback = false;
  bool tls = false;
};

// A write that the site allows. It points into the configuration.
struct Order {
  const config::Device* device = nullptr;
  std::size_t index = 0;
  Wanted wanted;
  bool dry_run = false;

  const map::Point& point() const { return device->map->points[index]; }
  const map::WriteRule& rule() const { return *point().write; }
  bool switches_on() const { return point().is_power() && wanted.value != 0; }
  bool switches_off() const { return point().is_power() && wanted.value == 0; }
};

// Nothing for any other query: a misspelt dry_run must not become a real request.
std::optional<bool> parse_dry_run(const std::map<std::string, std::string>& query);

std::variant<const config::Token*, Outcome> authenticate(const config::Config& config, const WriteRequest& request);
std::variant<Order, Outcome> admit(const config::Config& config, const config::Token& token,
                                   const WriteRequest& request, std::time_t now);

}  // namespace cooling::control
