#include "drivers/text/text_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <system_error>

namespace cooling::text {
namespace {

std::string with_lf(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  std::string result;
  result.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

Place place_after(const std::string& file, std::string_view start) {
  const auto text = with_lf(start);
  const auto line = text.substr(text.rfind('\n') + 1);
  const auto column = std::ranges::count_if(line, [](unsigned char c) { return (c & 0xC0U) != 0x80; });
  return {file, static_cast<std::size_t>(std::ranges::count(text, '\n')) + 1, static_cast<std::size_t>(column) + 1};
}

// A byte-order mark names the encoding. Without one, the zero bytes of ASCII text betray UTF-16.
std::optional<Encoding> marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return Encoding::utf8;
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return Encoding::utf32le;
  if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return Encoding::utf32be;
  if (bytes.starts_with("\xFF\xFE")) return Encoding::utf16le;
  if (bytes.starts_with("\xFE\xFF")) return Encoding::utf16be;
  return bytes.starts_with("\x84\x31\x95\x33") ? std::optional(Encoding::gb18030) : std::nullopt;
}

std::optional<Encoding> unmarked_utf16(std::string_view bytes) {
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros.at(i % 2) += bytes[i] == '\0' ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) * 8 <= bytes.size()) return std::nullopt;
  return zeros[1] > zeros[0] ? Encoding::utf16le : Encoding::utf16be;
}

bool is_letter(char32_t c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_han(char32_t c) { return c >= 0x4E00 && c <= 0x9FFF; }

// Short GBK text can be valid UTF-8 by chance: 楼 reads as ¥, 模 as ģ. It then holds only two-byte characters that
// form no word, and each of them is an everyday Chinese character in GB2312. Gives where the first one stands.
std::optional<std::size_t> gbk_in_disguise(std::string_view bytes) {
  const auto text = code_points(bytes).value_or(U"");
  std::optional<std::size_t> first;
  std::size_t offset = 0;
  for (std::size_t i = 0; i < text.size(); ++i, ++offset) {
    const auto c = text[i];
    if (c < 0x80) continue;
    const auto before = i > 0 ? text[i - 1] : U' ';
    const auto after = i + 1 < text.size() ? text[i + 1] : U' ';
    const bool symbol = std::u32string_view(U"°±²³µ·ºàèéø").find(c) != std::u32string_view::npos;
    const bool in_word = c >= 0xC0 && c < 0x180 && (is_letter(before) || is_letter(after));
    if (c >= 0x800 || symbol || in_word || (c & 0x3FU) < 0x21) return std::nullopt;
    if (!first) first = offset;
    ++offset;
  }
  return first;
}

// Western text in a code page such as Windows-1252 also decodes as GBK: its accent swallows the next letter.
std::optional<std::size_t> code_page_in_disguise(std::string_view bytes) {
  std::optional<std::size_t> first;
  for (std::size_t i = 0; i + 1 < bytes.size(); ++i) {
    if (static_cast<unsigned char>(bytes[i]) < 0x80) continue;
    const auto next = static_cast<unsigned char>(bytes[i + 1]);
    const bool four_bytes = next >= '0' && next <= '9';
    if (next >= 0xA1 || four_bytes) return std::nullopt;
    if (!first) first = i;
    ++i;
  }
  return first;
}

std::optional<std::string> decode_unmarked(std::string_view bytes, const std::string& file, Problems& problems) {
  const auto utf8 = to_utf8(bytes, Encoding::utf8);
  if (utf8.whole) {
    const auto at = gbk_in_disguise(bytes);
    if (!at) return utf8.text;
    const auto pair = bytes.substr(*at, 2);
    problems.error(place_after(file, bytes.substr(0, *at)),
                   fmt::format("the encoding is ambiguous: this is \"{}\" in UTF-8 and \"{}\" in GBK; save the file as "
                               "UTF-8 with a BOM",
                               pair, to_utf8(pair, Encoding::gb18030).text));
    return std::nullopt;
  }
  const auto gbk = to_utf8(bytes, Encoding::gb18030);
  const auto earlier_lines = code_points(utf8.text.substr(0, utf8.text.rfind('\n') + 1)).value_or(U"");
  const bool mixed = std::ranges::count_if(earlier_lines, is_han) >= 2;
  if (gbk.whole && !mixed && !code_page_in_disguise(bytes)) {
    problems.warning({file}, "not UTF-8; read as GBK/GB18030");
    return gbk.text;
  }
  problems.error(place_after(file, utf8.text),
                 mixed
                     ? "the file is UTF-8 up to here, and then not; retype this text and save the file as UTF-8"
                     : "this is neither UTF-8 nor Chinese text in GBK (a Western code page?); save the file as UTF-8");
  return std::nullopt;
}

bool lines_fit(std::string_view text, const std::string& file, Problems& problems) {
  for (std::size_t start = 0, line = 1; start < text.size(); ++line) {
    const auto end = std::min(text.find('\n', start), text.size());
    if (end - start > longest_line) {
      problems.error({file, line, 1}, fmt::format("the line is longer than the limit of {} bytes", longest_line));
      return false;
    }
    start = end + 1;
  }
  return true;
}

}  // namespace

std::optional<Encoding> evident_encoding(std::string_view bytes) {
  const auto marked = marked_encoding(bytes);
  return marked ? marked : unmarked_utf16(bytes);
}

std::optional<std::string> decode_text(std::string_view bytes, const std::string& file, Problems& problems) {
  const auto encoding = evident_encoding(bytes);
  if (encoding && !marked_encoding(bytes))
    problems.warning({file}, fmt::format("no byte-order mark; read as {}", name(*encoding)));
  std::optional<std::string> text;
  if (!encoding) {
    text = decode_unmarked(bytes, file, problems);
  } else if (auto converted = to_utf8(bytes, *encoding); converted.whole) {
    text = std::move(converted.text);
  } else {
    problems.error(place_after(file, converted.text),
                   fmt::format("the file begins as {}, but this is not", name(*encoding)));
  }
  if (!text) return std::nullopt;
  text = with_lf(*text);
  return lines_fit(*text, file, problems) ? text : std::nullopt;
}

std::optional<std::string> read_file(const std::filesystem::path& path, Problems& problems) {
  const auto fail = [&](const std::string& cause) {
    problems.error({path.string()}, cause);
    return std::nullopt;
  };
  // Non-blocking, so that a named pipe without a writer cannot hang a reload.
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
  const std::unique_ptr<const int, void (*)(const int*)> closer(fd < 0 ? nullptr : &fd,
                                                                [](const int* at) { close(*at); });
  struct stat status {};
  if (fd < 0 || fstat(fd, &status) != 0) return fail("cannot open it: " + std::generic_category().message(errno));
  if (S_ISDIR(status.st_mode)) return fail("this is a folder, not a file");
  if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) return fail("this is a device, not a file");
  fcntl(fd, F_SETFL, 0);
  std::string bytes;
  std::array<char, 16384> chunk{};
  while (const auto size = read(fd, chunk.data(), chunk.size())) {
    if (size < 0) return fail("cannot read it: " + std::generic_category().message(errno));
    bytes.append(chunk.data(), static_cast<std::size_t>(size));
    if (bytes.size() > largest_file) return fail(fmt::format("larger than the limit of {} MiB", largest_file >> 20U));
  }
  return bytes;
}

std::optional<std::string> read_text_file(const std::filesystem::path& path, Problems& problems) {
  const auto bytes = read_file(path, problems);
  return bytes ? decode_text(*bytes, path.string(), problems) : std::nullopt;
}

}  // namespace cooling::text
