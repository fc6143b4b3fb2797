// The pieces that the overview and a unit's page both show.
#pragma once

#include "exporter/web/status/condition.hpp"
#include "exporter/web/status/html.hpp"
#include "exporter/web/status/view.hpp"

namespace cooling::web::status {

struct Content {
  std::string title;
  Html main;
  int status = 200;
};

Html badge(const View& view, Condition condition);
Html severity_badge(const View& view, map::Severity severity);
Html point_value(const View& view, const map::Point& point, std::optional<double> value);

// Each of these is empty when it has nothing to say.
Html bus_trouble(const View& view, const Bus& bus);
Html unit_trouble(const View& view, const Unit& unit);
Html readings(const View& view, const Unit& unit);
Html labels(const Unit& unit);

// Its model, bus and address.
Html whereabouts(const View& view, const Unit& unit);
Html age(const View& view, const Unit& unit);

}  // namespace cooling::web::status
