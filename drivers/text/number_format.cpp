#include "drivers/text/number_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "drivers/text/problems.hpp"

namespace cooling::text {
namespace {

struct Layout {
  std::string before;
  std::string digits;  // such as "#,##0.00"
  std::string after;
  bool is_date = false;
  bool is_percentage = false;
};

// Of the format's first section, which is for positive numbers.
Layout layout_of(std::string_view format) {
  Layout layout;
  const auto literal = [&](std::string_view text) { (layout.digits.empty() ? layout.before : layout.after) += text; };
  while (!format.empty() && format[0] != ';') {
    const char c = format[0];
    std::size_t length = 1;
    if (c == '"' || c == '[') {
      length = std::min(format.find(c == '"' ? '"' : ']', 1), format.size()) + 1;
      if (c == '"') literal(format.substr(1, length - 2));
    } else if (c == '\\' || c == '_' || c == '*') {
      length = 2;
      if (c == '\\') literal(format.substr(1, 1));
    } else if (lower_case(format.substr(0, 7)) == "general") {
      length = 7;
      layout.digits += '#';
    } else if (std::string_view("0#?.,@/Ee+").find(c) != std::string_view::npos) {
      layout.digits += c;
    } else {
      layout.is_date = layout.is_date || std::string_view("ymdhsYMDHS").find(c) != std::string_view::npos;
      layout.is_percentage = layout.is_percentage || c == '%';
      literal({&c, 1});
    }
    format.remove_prefix(std::min(length, format.size()));
  }
  return layout;
}

std::string date_text(double serial) {
  using namespace std::chrono;
  if (!(std::abs(serial) < 3e6)) return "####";
  const year_month_day date{sys_days{year{1899} / 12 / 30} + days{static_cast<int>(serial)}};
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

}  // namespace

std::string_view built_in_format(unsigned id) {
  if (id == 2 || id == 4 || id == 39 || id == 40) return "0.00";
  if (id == 9 || id == 10) return "0%";
  const bool date =
      (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  return date ? "yyyy-mm-dd" : "";
}

std::string formatted(double number, std::string_view format) {
  const auto layout = layout_of(format);
  if (layout.is_date) return date_text(number);
  // Excel stores 40014.3 as 40014.300000000003, and shows 15 digits.
  auto digits = fmt::format("{:.15g}", std::abs(layout.is_percentage ? number * 100 : number));
  const auto sign = number < 0 ? "-" : "";
  if (layout.digits.find_first_of("/Ee") != std::string::npos || digits.find('e') != std::string::npos)
    return sign + digits;
  const std::string_view places = layout.digits;
  const auto zeros = [](std::string_view part) { return static_cast<std::size_t>(std::ranges::count(part, '0')); };
  const auto point = std::min(places.find('.'), places.size());
  const auto whole = std::min(digits.find('.'), digits.size());
  if (const auto decimals = zeros(places.substr(point)); decimals > 0) {
    if (whole == digits.size()) digits += '.';
    digits.resize(std::max(digits.size(), whole + 1 + decimals), '0');
  }
  digits.insert(0, std::max(zeros(places.substr(0, point)), whole) - whole, '0');
  return sign + layout.before + digits + layout.after;
}

}  // namespace cooling::text
