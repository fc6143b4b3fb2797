#include "exporter/web/status/status_page.hpp"

#include "exporter/web/status/document.hpp"
#include "exporter/web/status/overview.hpp"
#include "exporter/web/status/unit_page.hpp"
#include "exporter/web/status/wall.hpp"

namespace cooling::web::status {
namespace {

Content content(const site::State& state, const View& view) {
  const Model model(state);
  if (!view.device.empty() && !view.wall) {
    const auto found = state.config().device_index.find(view.device);
    if (found != state.config().device_index.end()) return unit_page(view, model, model.units[found->second]);
    return missing(view, view.say("No unit has this name", "没有此名称的机组"), view.device);
  }
  const auto scope = scope_of(model, view.room);
  if (scope.units.empty() && !view.room.empty())
    return missing(view, view.say("No unit is in this room", "此机房没有机组"), view.room);
  return view.wall ? wall(view, scope, std::time(nullptr)) : overview(view, scope);
}

Tokens tokens_for(const config::Config& config, const http::Request& request) {
  if (!config.writes) return Tokens::none;
  if (config.writes->allow_plaintext) return Tokens::plain;
  return request.tls || request.loopback ? Tokens::secure : Tokens::refused;
}

}  // namespace
}  // namespace cooling::web::status

namespace cooling::web {

http::Response status_page(site::Exporter& exporter, const http::Request& request) {
  if (const auto name = request.query.find("asset"); name != request.query.end()) return status::asset(name->second);
  const auto parsed = status::parse_view(request);
  if (const auto* error = std::get_if<std::string>(&parsed)) return http::error_response(400, "malformed", *error);
  auto view = std::get<status::View>(parsed);
  const auto state = exporter.state();
  if (!view.wall) view.tokens = status::tokens_for(state.config(), request);
  return status::document(view, status::content(state, view));
}

}  // namespace cooling::web
