// What a client may cost the HTTP server. docs/tls.md lists the same figures.
#pragma once

#include <chrono>
#include <cstddef>

namespace cooling::http {

struct Limits {
  std::size_t header_bytes = std::size_t{16} << 10;  // request line and headers; 431
  std::size_t body_bytes = std::size_t{16} << 10;    // 413
  // To send a request, from its first byte or, for a connection's first, from connecting; 408.
  std::chrono::milliseconds request_time = std::chrono::seconds{10};
  std::chrono::milliseconds idle_time = std::chrono::minutes{5};      // between requests
  std::chrono::milliseconds response_time = std::chrono::minutes{1};  // to take a response
  // Leaves descriptors below 1024 free, because libmodbus can open a serial port on no other.
  std::size_t connections = 900;
  // Of the responses that clients have yet to take, the largest aside; 503.
  std::size_t unsent_bytes = std::size_t{32} << 20;
  std::size_t small_response_bytes = std::size_t{32} << 10;  // one of up to this size always finds room
  // A client that takes nothing for so long loses its response when another needs the room.
  std::chrono::milliseconds stall_time = std::chrono::seconds{5};
  std::size_t password_checks = 32;  // waiting to be hashed; 503
};

}  // namespace cooling::http
