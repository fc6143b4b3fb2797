// The first page: a verdict on the whole site, its groups, its units with the gravest first, and its buses.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

Content overview(const View& view, const Scope& scope);

}  // namespace cooling::web::status
