// The routes and the pages that read the memory.
#pragma once

#include "exporter/http/http.hpp"
#include "exporter/site/exporter.hpp"

namespace cooling::web {

bool asks_memory(const http::Request& request);
// Returns at once, and answers from the store's thread.
void ask_memory(site::Exporter& exporter, const http::Request& request, const http::Respond& respond);

}  // namespace cooling::web
