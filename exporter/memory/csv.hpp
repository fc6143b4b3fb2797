// CSV that Excel opens as it is meant: Chinese stays Chinese, and no text becomes a formula.
#pragma once

#include <optional>
#include <string>

namespace cooling::memory {

class Csv {
 public:
  Csv& text(std::string_view cell);
  Csv& number(std::optional<double> cell);
  void end_row();
  void row(std::initializer_list<std::string_view> cells);

  std::size_t size() const { return text_.size(); }
  // With a byte order mark if it is not all ASCII.
  std::string finish() &&;

 private:
  void separate();

  std::string text_;
  bool in_row_ = false;
};

}  // namespace cooling::memory
