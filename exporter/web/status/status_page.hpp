// Answers GET /: the status page, rendered here, and its style sheet, script and icon.
#pragma once

#include "exporter/config/site.hpp"
#include "exporter/web/http.hpp"

namespace cooling::web {

Response status_page(const config::Site& site, const Request& request);

}  // namespace cooling::web
