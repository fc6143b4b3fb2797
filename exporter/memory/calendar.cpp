#include "exporter/memory/calendar.hpp"

#include <fmt/format.h>

#include <cmath>

#include "drivers/text/time_text.hpp"

namespace cooling::memory {

std::optional<std::time_t> parse_moment(std::string text, bool end_of_day) {
  constexpr std::size_t date = std::size("2026-11-03") - 1;
  constexpr std::size_t minutes = std::size("2026-11-03T14:05") - 1;
  constexpr std::size_t seconds = std::size("2026-11-03T14:05:00") - 1;
  if (text.size() == date) text += end_of_day ? "T23:59:59" : "T00:00:00";
  if (text.size() == minutes) text += ":00";
  if (text.size() < seconds) return std::nullopt;
  if (text[date] == ' ') text[date] = 'T';
  if (text[seconds] == '.') text.erase(seconds, text.find_first_not_of("0123456789", seconds + 1) - seconds);
  // An offset's "+" that was not escaped in a URL arrives as a space.
  if (text[seconds] == ' ') text[seconds] = '+';
  if (text.starts_with("19")) {
    // A box without a clock battery stamps its events so, and people ask "from 1970" for all there is.
    std::tm early{};
    return strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &early) == nullptr ? std::nullopt
                                                                          : std::optional(timegm(&early));
  }
  return text::parse_time(text);
}

std::optional<std::chrono::seconds> parse_retention(std::string_view text) {
  constexpr int longest_days = 36500;
  for (const auto& [suffix, days] : {std::pair('d', 1), std::pair('w', 7), std::pair('y', 365)}) {
    if (!text.ends_with(suffix)) continue;
    int count = 0;
    if (!text::parse_number(text.substr(0, text.size() - 1), count) || count < 1 || count > longest_days / days)
      return std::nullopt;
    return std::chrono::days(count * days);
  }
  const auto duration = text::parse_duration(text);
  if (!duration || *duration < std::chrono::seconds(1)) return std::nullopt;
  return std::chrono::floor<std::chrono::seconds>(*duration);
}

Month month_of(std::time_t time) {
  std::tm local{};
  localtime_r(&time, &local);
  const auto first_of = [&](int month) {
    std::tm first{.tm_mday = 1, .tm_mon = month, .tm_year = local.tm_year, .tm_isdst = -1};
    return std::mktime(&first);
  };
  return {local_text(time, "%Y-%m"), first_of(local.tm_mon), first_of(local.tm_mon + 1)};
}

std::optional<Month> parse_month(const std::string& text) {
  const auto middle = text.size() == std::size("2026-11") - 1 ? parse_moment(text + "-15") : std::nullopt;
  return middle ? std::optional(month_of(*middle)) : std::nullopt;
}

std::time_t start_of_hour(std::time_t time) {
  std::tm local{};
  localtime_r(&time, &local);
  return time - std::time_t{local.tm_min} * 60 - local.tm_sec;
}

std::string local_text(std::time_t time, const char* format) {
  std::tm local{};
  localtime_r(&time, &local);
  std::string text(64, '\0');
  text.resize(std::strftime(text.data(), text.size(), format, &local));
  return text;
}

map::Text length_text(double seconds) {
  const auto whole = std::llround(seconds);
  if (whole < 60) return {fmt::format("{} s", whole), fmt::format("{} 秒", whole)};
  const auto minutes = (whole + 30) / 60;
  if (minutes < 60) return {fmt::format("{} min", minutes), fmt::format("{} 分钟", minutes)};
  if (minutes < 48LL * 60 && minutes % 60 == 0)
    return {fmt::format("{} h", minutes / 60), fmt::format("{} 小时", minutes / 60)};
  if (minutes < 48LL * 60) {
    return {fmt::format("{} h {} min", minutes / 60, minutes % 60),
            fmt::format("{} 小时 {} 分", minutes / 60, minutes % 60)};
  }
  const auto hours = (minutes + 30) / 60;
  if (hours % 24 == 0) return {fmt::format("{} d", hours / 24), fmt::format("{} 天", hours / 24)};
  return {fmt::format("{} d {} h", hours / 24, hours % 24), fmt::format("{} 天 {} 小时", hours / 24, hours % 24)};
}

}  // namespace cooling::memory
