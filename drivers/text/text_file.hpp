// Reads a file as people save it (UTF-8 with or without a BOM, UTF-16, GBK/GB18030; LF, CRLF or CR) into UTF-8 with LF.
#pragma once

#include <filesystem>
#include <optional>

#include "drivers/text/encoding.hpp"
#include "drivers/text/problems.hpp"

namespace cooling::text {

constexpr std::size_t largest_file = std::size_t{4} << 20U;
constexpr std::size_t longest_line = 8192;

// The bytes as they are.
std::optional<std::string> read_file(const std::filesystem::path& path, Problems& problems);

// What the first bytes of a file prove: by a byte-order mark, or by the zero bytes of UTF-16.
std::optional<Encoding> evident_encoding(std::string_view bytes);

// A guessed encoding is a warning. An unreadable, oversized or ambiguous file is an error, and gives nothing.
std::optional<std::string> read_text_file(const std::filesystem::path& path, Problems& problems);
std::optional<std::string> decode_text(std::string_view bytes, const std::string& file, Problems& problems);

}  // namespace cooling::text
