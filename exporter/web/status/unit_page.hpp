// One unit's page: its condition, the reasons for it with what to check first, and every point.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

Content unit_page(const View& view, const Model& model, const Unit& unit);

}  // namespace cooling::web::status
