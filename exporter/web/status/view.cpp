#include "exporter/web/status/view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "drivers/text/problems.hpp"
#include "exporter/http/url.hpp"

namespace cooling::web::status {
namespace {

constexpr std::size_t most_bytes_in_character = 4;

std::string value_of(const std::map<std::string, std::string>& values, const std::string& key) {
  const auto found = values.find(key);
  return found == values.end() ? "" : found->second;
}

// Browsers list their languages with the favourite first.
bool prefers_chinese(const http::Request& request) {
  const auto accepted = text::lower_case(value_of(request.headers, "accept-language"));
  return accepted.find("zh") < accepted.find("en");
}

// In lower case, with the full-width letters, digits and space of a Chinese keyboard as their ASCII twins.
std::string plain(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
    const auto code =
        (byte(0) & 0xF0U) == 0xE0 ? (byte(0) & 0xFU) << 12U | (byte(1) & 0x3FU) << 6U | (byte(2) & 0x3FU) : 0;
    const bool is_wide = code == 0x3000 || (code >= 0xFF01 && code <= 0xFF5E);
    result += !is_wide ? text.front() : code == 0x3000 ? ' ' : static_cast<char>(code - 0xFEE0);
    text.remove_prefix(is_wide ? 3 : 1);
  }
  return text::lower_case(result);
}

// People say 1号压缩机 or 1#压缩机 for what a title calls 压缩机 1.
std::string with_number_last(std::string_view word) {
  const auto number = word.substr(0, word.find_first_not_of("0123456789"));
  for (const std::string_view mark : {"号", "#"}) {
    if (!number.empty() && word.substr(number.size()).starts_with(mark))
      return std::string(word.substr(number.size() + mark.size())) + std::string(number);
  }
  return std::string(word);
}

}  // namespace

bool View::finds(std::string_view text) const {
  if (search.empty()) return true;
  auto joined = plain(text);
  std::erase(joined, ' ');
  const auto words = plain(search);
  return std::ranges::all_of(http::split(words, ' '), [&](std::string_view word) {
    return joined.find(word) != std::string::npos || joined.find(with_number_last(word)) != std::string::npos;
  });
}

std::string View::link() const {
  auto query = fmt::format("?lang={}", language());
  if (!device.empty()) query += "&device=" + http::percent_encode(device);
  if (!bus.empty()) query += "&bus=" + http::percent_encode(bus);
  if (!search.empty()) query += "&q=" + http::percent_encode(search);
  if (!room.empty()) query += "&room=" + http::percent_encode(room);
  if (wall) query += "&view=wall";
  if (page > 1U) query += fmt::format("&page={}", *page);
  if (!finding.empty()) query += "&finding=" + http::percent_encode(finding);
  return query + more;
}

std::variant<View, std::string> parse_view(const http::Request& request) {
  const auto language = value_of(request.query, "lang");
  if (!language.empty() && language != "en" && language != "zh") return "lang is en or zh";
  const auto kind = value_of(request.query, "view");
  if (!kind.empty() && kind != "wall") return "view is wall, or left out";
  View view{.chinese = language.empty() ? prefers_chinese(request) : language == "zh",
            .device = value_of(request.query, "device"),
            .bus = value_of(request.query, "bus"),
            .search = value_of(request.query, "q"),
            .room = value_of(request.query, "room"),
            .wall = kind == "wall",
            .finding = value_of(request.query, "finding")};
  if (view.search.size() > longest_search * most_bytes_in_character)
    return fmt::format("q is longer than the limit of {} bytes", longest_search * most_bytes_in_character);
  if (const auto page = value_of(request.query, "page"); !page.empty()) {
    const auto [end, error] = std::from_chars(page.data(), page.data() + page.size(), view.page.emplace());
    if (error != std::errc{} || end != page.data() + page.size() || view.page == 0U)
      return "page is a whole number from 1";
  }
  return view;
}

}  // namespace cooling::web::status
