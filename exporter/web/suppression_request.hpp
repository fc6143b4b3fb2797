// Checks a request to begin or end a maintenance or a shelf against the state of the site. It changes nothing.
#pragma once

#include "exporter/http/http.hpp"
#include "exporter/site/watch.hpp"

namespace cooling::web {

struct SuppressionOrder {
  health::Suppression suppression;  // as it is to be; for an end, as it is
  bool ends = false;
  bool is_in_force = false;
  bool dry_run = false;
};

// The request is a PUT or DELETE of /api/v1/devices/NAME/maintenance or /api/v1/findings/ID/shelf.
std::variant<SuppressionOrder, http::Response> admit_suppression(const http::Request& request,
                                                                 const config::Token& token, const site::State& state,
                                                                 health::WallTime now);

}  // namespace cooling::web
