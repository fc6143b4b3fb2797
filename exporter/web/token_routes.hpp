// The routes that take a bearer token: writes, maintenance, shelves, and what a token may do.
#pragma once

#include "exporter/http/http.hpp"
#include "exporter/site/exporter.hpp"

namespace cooling::web {

// Only the server's thread calls it.
class TokenRoutes {
 public:
  explicit TokenRoutes(site::Exporter& exporter) : exporter_(exporter) {}

  // Whatever the method. The token is in the Authorization header, so the server must not ask for a password too.
  static bool takes(const http::Request& request);
  void handle(http::Request request, const http::Respond& respond);

 private:
  std::variant<const config::Token*, control::Outcome> authenticate(const config::Config& config,
                                                                    const http::Request& request);
  void write(http::Request request, const http::Respond& respond);
  void suppress(const http::Request& request, const http::Respond& respond);
  http::Response describe_token(const http::Request& request);

  site::Exporter& exporter_;
  control::AnonymousLines refusals_;
};

}  // namespace cooling::web
