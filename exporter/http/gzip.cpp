#include "exporter/http/gzip.hpp"

#include <zlib.h>

#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <sstream>
#include <utility>

#include "drivers/text/problems.hpp"

namespace cooling::http {
namespace {

// A smaller body fits in one packet anyway.
constexpr std::size_t min_body_bytes = 1024;

// Nothing if zlib fails, as for want of memory. `text` must be shorter than 4 GiB.
std::optional<std::string> gzip(std::string& text) {
  constexpr int with_gzip_header = MAX_WBITS + 16;
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(text.data()), .avail_in = static_cast<uInt>(text.size())};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, with_gzip_header, 8, Z_DEFAULT_STRATEGY) != Z_OK) return {};
  const std::unique_ptr<z_stream, int (*)(z_streamp)> end(&stream, deflateEnd);
  std::string packed;
  std::array<char, 16384> piece{};
  int status = Z_OK;
  while (status == Z_OK) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = static_cast<uInt>(piece.size());
    status = deflate(&stream, Z_FINISH);
    packed.append(piece.data(), piece.size() - stream.avail_out);
  }
  return status == Z_STREAM_END ? std::optional(std::move(packed)) : std::nullopt;
}

}  // namespace

bool accepts_gzip(std::string_view accept_encoding) {
  bool wildcard = false;
  auto codings = text::lower_case(accept_encoding);
  std::erase_if(codings, [](char c) { return c == ' ' || c == '\t'; });
  std::istringstream list(codings);
  for (std::string item; std::getline(list, item, ',');) {
    const auto coding = item.substr(0, item.find(';'));
    const auto weight = item.find(";q=");
    const bool refused = weight != std::string::npos && item.find_first_not_of("0.", weight + 3) == std::string::npos;
    if (coding == "gzip") return !refused;
    if (coding == "*") wildcard = !refused;
  }
  return wildcard;
}

void compress_response(Response& response, bool gzip_accepted) {
  if (response.body.size() < min_body_bytes) return;
  response.headers.emplace_back("Vary", "Accept-Encoding");
  if (!gzip_accepted || response.body.size() >= std::numeric_limits<std::uint32_t>::max()) return;
  if (auto packed = gzip(response.body); packed && packed->size() < response.body.size()) {
    recycle_buffer(std::exchange(response.body, std::move(*packed)));
    response.headers.emplace_back("Content-Encoding", "gzip");
  }
}

}  // namespace cooling::http
