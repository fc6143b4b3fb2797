#include "exporter/web/status/status_page.hpp"

#include "exporter/web/status/document.hpp"
#include "exporter/web/status/overview.hpp"
#include "exporter/web/status/unit_page.hpp"
#include "exporter/web/status/wall.hpp"

namespace cooling::web::status {
namespace {

Content content(site::State state, const View& view) {
  const auto& config = state.config();
  std::vector<Bus> buses;
  buses.reserve(config.buses.size());
  for (std::size_t i = 0; i < config.buses.size(); ++i)
    buses.push_back({&config.buses[i].settings, std::move(state.buses[i]), state.stalled[i]});
  std::vector<Unit> units;
  units.reserve(config.devices.size());
  for (const auto& device : config.devices)
    units.emplace_back(device, buses[device.bus], std::move(state.devices[units.size()]));
  if (!view.device.empty() && !view.wall) {
    const auto found = config.device_index.find(view.device);
    if (found != config.device_index.end()) return unit_page(view, units[found->second]);
    return missing(view, view.say("No unit has this name", "没有此名称的机组"), view.device);
  }
  const auto scope = scope_of(config, units, state.groups, view.room);
  if (scope.units.empty() && !view.room.empty())
    return missing(view, view.say("No unit is in this room", "此机房没有机组"), view.room);
  return view.wall ? wall(view, scope, std::time(nullptr)) : overview(view, scope, buses);
}

}  // namespace
}  // namespace cooling::web::status

namespace cooling::web {

http::Response status_page(site::Exporter& exporter, const http::Request& request) {
  if (const auto name = request.query.find("asset"); name != request.query.end()) return status::asset(name->second);
  const auto parsed = status::parse_view(request);
  if (const auto* error = std::get_if<std::string>(&parsed)) return http::error_response(400, "malformed", *error);
  const auto& view = std::get<status::View>(parsed);
  return status::document(view, status::content(exporter.state(), view));
}

}  // namespace cooling::web
