// What all routes have in common: matching a path, and the usual responses.
#pragma once

#include <algorithm>
#include <string_view>

#include "exporter/http/http.hpp"

namespace cooling::web {

// "*" stands for any one segment.
inline bool matches(const http::Request& request, std::initializer_list<std::string_view> pattern) {
  return std::ranges::equal(request.path, pattern, [](std::string_view segment, std::string_view wanted) {
    return wanted == "*" || segment == wanted;
  });
}

inline http::Response json_response(std::string body, int status = 200) {
  return {status, "application/json", std::move(body) + '\n', {{"Cache-Control", "no-store"}}};
}

inline http::Response only_with(const std::string& method) {
  auto response = http::error_response(405, "method_not_allowed", "this route takes " + method);
  response.headers.emplace_back("Allow", method);
  return response;
}

}  // namespace cooling::web
