// Long texts are stored packed with zlib, beside their unpacked size.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cooling::memory {

std::vector<unsigned char> packed(const std::string& text);
// Empty if it is damaged.
std::string unpacked(const std::string& bytes, std::int64_t unpacked_size);

}  // namespace cooling::memory
