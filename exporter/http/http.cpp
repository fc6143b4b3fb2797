#include "exporter/http/http.hpp"

#include <nlohmann/json.hpp>
#include <utility>

namespace cooling::http {
namespace {

std::string& spare_buffer() {
  thread_local std::string spare;
  return spare;
}

}  // namespace

void recycle_buffer(std::string body) {
  body.clear();
  if (body.capacity() > spare_buffer().capacity()) spare_buffer().swap(body);
}

std::string recycled_buffer() { return std::exchange(spare_buffer(), {}); }

Response error_response(int status, const std::string& code, const std::string& message) {
  const nlohmann::json body{{"error", code}, {"message", message}};
  // A message may quote a client's bytes, which need not be UTF-8.
  return {.status = status,
          .content_type = "application/json",
          .body = body.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n"};
}

}  // namespace cooling::http
