// Which request gets which answer.
#pragma once

#include "exporter/control/side_threads.hpp"
#include "exporter/http/http.hpp"
#include "exporter/metrics/page.hpp"
#include "exporter/site/exporter.hpp"
#include "exporter/web/token_routes.hpp"

namespace cooling::web {

class Routes {
 public:
  Routes(site::Exporter& exporter, bool lifecycle, std::string_view external_url);
  ~Routes() { exporter_.prepare_with({}); }

  void handle(http::Request request, const http::Respond& respond);

 private:
  std::optional<http::Response> read(const http::Request& request);
  std::shared_ptr<const metrics::Page> page_of(const std::shared_ptr<const site::Site>& site);
  const site::State& recent_state();
  http::Response metrics(const http::Request& request);
  void reload(const http::Respond& respond);

  site::Exporter& exporter_;
  bool lifecycle_;
  std::string web_info_;  // the series that tells the rules where the status page is
  TokenRoutes token_routes_;
  std::mutex page_mutex_;
  std::shared_ptr<const metrics::Page> page_;
  std::shared_ptr<const metrics::Page> next_page_;
  std::optional<site::State> recent_state_;  // the server's thread has these two to itself
  TimePoint recent_until_;
  control::SideThreads reloads_{4};
};

}  // namespace cooling::web
