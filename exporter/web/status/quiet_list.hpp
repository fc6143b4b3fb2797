// All that people have quieted or switched off, so that none of it is forgotten.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

Html quiet_list(const View& view, const Scope& scope);

}  // namespace cooling::web::status
