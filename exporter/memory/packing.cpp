#include "exporter/memory/packing.hpp"

#include <zlib.h>

#include <algorithm>
#include <new>

namespace cooling::memory {

std::vector<unsigned char> packed(const std::string& text) {
  std::vector<unsigned char> bytes(compressBound(text.size()));
  uLongf size = bytes.size();
  // With so much room, it can only lack memory.
  if (compress(bytes.data(), &size, reinterpret_cast<const Bytef*>(text.data()), text.size()) != Z_OK)
    throw std::bad_alloc();
  bytes.resize(size);
  return bytes;
}

std::string unpacked(const std::string& bytes, std::int64_t unpacked_size) {
  constexpr std::int64_t largest = std::int64_t{256} << 20U;
  std::string text(static_cast<std::size_t>(std::clamp<std::int64_t>(unpacked_size, 0, largest)), '\0');
  uLongf size = text.size();
  const int result = uncompress(reinterpret_cast<Bytef*>(text.data()), &size,
                                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  text.resize(result == Z_OK ? size : 0);
  return text;
}

}  // namespace cooling::memory
