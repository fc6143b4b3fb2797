// Markup as a type of its own, so that every other string is escaped on its way into a page.
#pragma once

#include <fmt/format.h>

#include <concepts>
#include <string>

namespace cooling::web::status {

struct Html {
  std::string markup;

  void operator+=(const Html& more) { markup += more.markup; }
  bool empty() const { return markup.empty(); }
};

std::string to_markup(std::string_view text);
inline std::string to_markup(const Html& part) { return part.markup; }
std::string to_markup(std::integral auto number) { return std::to_string(number); }

template <class>
using AsMarkup = std::string;

// Each {} may stand in an element's text or in an attribute between double quotes.
template <class... Parts>
Html html(fmt::format_string<AsMarkup<Parts>...> pattern, const Parts&... parts) {
  return {fmt::format(pattern, to_markup(parts)...)};
}

}  // namespace cooling::web::status
