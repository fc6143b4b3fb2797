// What stands around every page's content, and the files that it loads.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

http::Response document(const View& view, const Content& content);
http::Response asset(const std::string& name);

}  // namespace cooling::web::status
