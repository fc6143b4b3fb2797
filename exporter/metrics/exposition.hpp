// Prometheus's text format, written directly. prometheus-cpp's serializer is ten times slower, too slow for the series
// that grow with the site, and prints 8.2 as 8.199999999999999.
#pragma once

#include <utility>

#include "drivers/map/codec.hpp"

namespace cooling::metrics {

// `,name="value"`
std::string label(std::string_view name, std::string_view value);

// Appends one family's samples, and its header before the first.
class FamilyWriter {
 public:
  FamilyWriter(std::string& page, std::string_view name, std::string_view help)
      : page_(page), name_(name), help_(help), start_(std::string(name) + '{') {}

  // Both are runs of `label`; the first must not be empty.
  void add(std::string_view labels, std::string_view more_labels, double value) {
    if (!std::exchange(begun_, true)) add_header();
    page_.append(start_).append(labels.substr(1)).append(more_labels);
    // Most of a page is alarms that are clear.
    if (value == 0) {
      page_.append("} 0\n");
      return;
    }
    map::append_number(page_.append("} "), value);
    page_ += '\n';
  }

 private:
  void add_header();

  std::string& page_;
  std::string_view name_;
  std::string_view help_;
  std::string start_;
  bool begun_ = false;
};

}  // namespace cooling::metrics
