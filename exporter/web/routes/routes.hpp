// Which request gets which answer.
#pragma once

#include "exporter/web/http.hpp"
#include "exporter/web/routes/exporter.hpp"

namespace cooling::web {

class Routes {
 public:
  Routes(Exporter& exporter, bool lifecycle) : exporter_(exporter), lifecycle_(lifecycle) {}

  void handle(Request request, const Respond& respond);
  // A bearer token alone authenticates these.
  static bool is_write(const Request& request);

 private:
  std::optional<Response> read(const Request& request) const;
  Response metrics(const Request& request) const;
  void reload(const Respond& respond);
  void write(Request request, const Respond& respond);

  Exporter& exporter_;
  bool lifecycle_;
  control::SideThreads reloads_{4};
};

}  // namespace cooling::web
