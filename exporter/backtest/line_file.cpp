#include "exporter/backtest/line_file.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "drivers/text/text_file.hpp"
#include "exporter/backtest/history.hpp"

namespace cooling::backtest {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
using text::Encoding;

constexpr std::size_t block_size = std::size_t{256} << 10U;
constexpr std::size_t usual_line = 1024;

[[noreturn]] void fail(const std::string& name, std::string_view what) {
  throw HistoryError(fmt::format("{}: {}: {}", name, what, std::generic_category().message(errno)));
}

File open_seekable(const std::string& path, const std::string& name) {
  File file(path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rbe"), std::fclose);
  struct stat status {};
  if (!file || fstat(fileno(file.get()), &status) != 0) fail(name, "cannot open it");
  if (S_ISREG(status.st_mode)) return file;
  if (S_ISDIR(status.st_mode)) throw HistoryError(name + ": this is a folder, not a file");
  if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) throw HistoryError(name + ": this is a device, not a file");
  File copy(std::tmpfile(), std::fclose);
  if (!copy) fail(name, "cannot make a temporary file");
  std::string block(block_size, '\0');
  while (const auto size = std::fread(block.data(), 1, block.size(), file.get())) {
    if (std::fwrite(block.data(), 1, size, copy.get()) != size) fail(name, "cannot copy it to a temporary file");
  }
  if (std::ferror(file.get()) != 0 || std::fflush(copy.get()) != 0) fail(name, "cannot copy it to a temporary file");
  return copy;
}

bool ends_line(char c) { return c == '\n' || c == '\r'; }

}  // namespace

LineFile::LineFile(const std::string& path)
    : name_(path == "-" ? "standard input" : path), file_(open_seekable(path, name_)) {
  whole_.end = static_cast<std::size_t>(lseek(fileno(file_.get()), 0, SEEK_END));
  const auto head = bytes(0, std::min(whole_.end, usual_line), false);
  if (head.starts_with("PK\3\4") || head.starts_with("\xD0\xCF\x11\xE0"))
    throw HistoryError(name_ + ": this is a workbook or an archive; save the table as CSV");
  if (head.starts_with("\x1F\x8B"))
    throw HistoryError(name_ + ": this is compressed; pipe it through zcat, and give -");
  encoding_ = text::evident_encoding(head).value_or(Encoding::utf8);
  if (encoding_ == Encoding::utf16le || encoding_ == Encoding::utf16be) width_ = 2;
  if (encoding_ == Encoding::utf32le || encoding_ == Encoding::utf32be) width_ = 4;
  whole_.end -= whole_.end % width_;
}

std::string_view LineFile::bytes(std::size_t from, std::size_t to, bool backwards) {
  if (from < block_begin_ || to > block_begin_ + block_.size()) {
    const auto size = std::max(block_size, to - from);
    block_begin_ = backwards ? to - std::min(to, size) : from;
    block_.resize(std::min(size, whole_.end - block_begin_));
    const auto got = pread(fileno(file_.get()), block_.data(), block_.size(), static_cast<off_t>(block_begin_));
    if (got < 0) fail(name_, "cannot read it");
    if (static_cast<std::size_t>(got) < block_.size()) throw HistoryError(name_ + ": it shrank while it was read");
  }
  return std::string_view(block_).substr(from - block_begin_, to - from);
}

// 0 for any other character.
char LineFile::ascii_at(std::string_view bytes, std::size_t offset) const {
  if (width_ == 1) return bytes[offset];
  const auto unit = bytes.substr(offset, width_);
  if (static_cast<std::size_t>(std::ranges::count(unit, '\0')) != width_ - 1) return 0;
  return encoding_ == Encoding::utf16le || encoding_ == Encoding::utf32le ? unit.front() : unit.back();
}

std::optional<std::string_view> LineFile::take_first(Rest& rest) {
  if (rest.begin >= rest.end) return std::nullopt;
  for (std::size_t reach = usual_line, size = 0; reach <= longest_line; reach *= 2) {
    const auto ahead = bytes(rest.begin, std::min(rest.end, rest.begin + reach), false);
    while (size < ahead.size() && !ends_line(ascii_at(ahead, size))) size += width_;
    if (size == reach) continue;
    const auto begin = rest.begin;
    rest.begin = std::min(rest.end, begin + size + width_);
    return decoded(ahead.substr(0, size), begin);
  }
  refuse_long_line(rest.begin);
}

std::optional<std::string_view> LineFile::take_last(Rest& rest) {
  if (rest.begin >= rest.end) return std::nullopt;
  for (std::size_t reach = usual_line, size = 0; reach <= longest_line; reach *= 2) {
    const auto behind = bytes(rest.end - std::min(rest.end - rest.begin, reach), rest.end, true);
    while (size < behind.size() && !ends_line(ascii_at(behind, behind.size() - size - width_))) size += width_;
    if (size == reach) continue;
    const auto begin = rest.end - size;
    rest.end = begin - std::min(begin - rest.begin, width_);
    return decoded(behind.substr(behind.size() - size), begin);
  }
  refuse_long_line(rest.end - width_);
}

std::string_view LineFile::decoded(std::string_view line, std::size_t offset) {
  line_begin_ = offset;
  if (width_ > 1) {
    auto converted = text::to_utf8(line, encoding_);
    if (!converted.whole)
      throw HistoryError(fmt::format("{}: the file begins as {}, but this is not", place(), text::name(encoding_)));
    line = converted_ = std::move(converted.text);
  }
  for (const std::string_view mark : {"\xEF\xBB\xBF", "\x84\x31\x95\x33"}) {
    if (line.starts_with(mark)) line.remove_prefix(mark.size());
  }
  return line;
}

void LineFile::refuse_long_line(std::size_t offset) {
  line_begin_ = offset;
  throw HistoryError(fmt::format("{}: the line is longer than the limit of {} MiB", place(), longest_line >> 20U));
}

std::string LineFile::place() {
  std::size_t line = 1;
  char before = 0;
  for (std::size_t from = 0; from < line_begin_; from += block_size) {
    const auto block = bytes(from, std::min(line_begin_, from + block_size), false);
    for (std::size_t offset = 0; offset < block.size(); offset += width_) {
      const char c = ascii_at(block, offset);
      if (ends_line(c) && (c != '\n' || before != '\r')) ++line;
      before = c;
    }
  }
  return fmt::format("{}:{}", name_, line);
}

}  // namespace cooling::backtest
