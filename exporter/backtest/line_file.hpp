// The lines of a text file of any size, from either end, with one block of it in memory.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/text/encoding.hpp"

namespace cooling::backtest {

class LineFile {
 public:
  static constexpr std::size_t longest_line = std::size_t{4} << 20U;

  // The bytes that are still to be read.
  struct Rest {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  // "-" is standard input. A pipe is copied to a temporary file first. Throws `HistoryError`, as the readers do.
  explicit LineFile(const std::string& path);

  Rest whole() const { return whole_; }
  // Each takes one line off `rest`, and gives it without its end. The text is good until the next call. UTF-16 and
  // UTF-32 become UTF-8; other bytes stay as they are. A CRLF counts as two ends, with an empty line between.
  std::optional<std::string_view> take_first(Rest& rest);
  std::optional<std::string_view> take_last(Rest& rest);

  const std::string& name() const { return name_; }
  // "history.csv:14", of the line taken last. It counts lines from the start, so it is for errors only.
  std::string place();

 private:
  std::string_view bytes(std::size_t from, std::size_t to, bool backwards);
  char ascii_at(std::string_view bytes, std::size_t offset) const;
  std::string_view decoded(std::string_view line, std::size_t offset);
  [[noreturn]] void refuse_long_line(std::size_t offset);

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  Rest whole_;
  text::Encoding encoding_ = text::Encoding::utf8;
  std::size_t width_ = 1;  // of an ASCII character
  std::string block_;
  std::size_t block_begin_ = 0;
  std::string converted_;
  std::size_t line_begin_ = 0;
};

}  // namespace cooling::backtest
