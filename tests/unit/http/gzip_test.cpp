// What is compressed unpacks to the same text. The decoder checks the header, the CRC and the length too.
#include <gtest/gtest.h>
#include <zlib.h>

#include <random>

#include "exporter/http/gzip.hpp"

namespace cooling::http {
namespace {

// Gives the size on the wire.
std::size_t expect_round_trip(const std::string& text) {
  Response response{.body = text};
  compress_response(response, true);
  EXPECT_EQ(response.headers.back().first, "Content-Encoding");
  std::string unpacked(text.size() + 1, '\0');
  z_stream stream{};
  EXPECT_EQ(inflateInit2(&stream, MAX_WBITS + 16), Z_OK);
  stream.next_in = reinterpret_cast<Bytef*>(response.body.data());
  stream.avail_in = static_cast<uInt>(response.body.size());
  stream.next_out = reinterpret_cast<Bytef*>(unpacked.data());
  stream.avail_out = static_cast<uInt>(unpacked.size());
  EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
  EXPECT_EQ(stream.avail_in, 0U);
  unpacked.resize(stream.total_out);
  inflateEnd(&stream);
  EXPECT_TRUE(unpacked == text);
  return response.body.size();
}

std::string noise(std::mt19937& random, std::size_t size) {
  std::string text(size, '\0');
  for (auto& byte : text) byte = static_cast<char>(random());
  return text;
}

TEST(Gzip, APageOfSamplesShrinksToATenthAndNoiseIsSentAsItIs) {
  std::string page;
  for (int line = 0; line < 5000; ++line) {
    page.append("cooling_alarm{device=\"crac-")
        .append(std::to_string(line / 50))
        .append("\",map=\"some-model\",point=\"");
    page.append(std::to_string(line % 50 * 7919)).append("_fault\",severity=\"critical\"} 0\n");
  }
  EXPECT_LT(expect_round_trip(page), page.size() / 10);
  std::mt19937 random(3);
  Response response{.body = noise(random, 20000)};
  compress_response(response, true);
  EXPECT_EQ(response.body.size(), 20000U);
  EXPECT_EQ(response.headers.back().first, "Vary");
}

}  // namespace
}  // namespace cooling::http
