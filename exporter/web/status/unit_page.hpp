// One unit's page: its condition, its alarms with what to check first, and every point.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

Content unit_page(const View& view, const Unit& unit);
Content missing_unit_page(const View& view);

}  // namespace cooling::web::status
