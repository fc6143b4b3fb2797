// Answers GET /: the status page, rendered here, and its style sheet, script and icon.
#pragma once

#include "exporter/http/http.hpp"
#include "exporter/site/exporter.hpp"

namespace cooling::web {

http::Response status_page(site::Exporter& exporter, const http::Request& request);

}  // namespace cooling::web
