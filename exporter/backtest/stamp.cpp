#include "exporter/backtest/stamp.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <initializer_list>
#include <utility>

namespace cooling::backtest {
namespace {

constexpr std::time_t hour_seconds = 3600;
constexpr std::time_t day_seconds = 24 * hour_seconds;

// Each `take…` removes what it finds from the front of the text.
bool take(std::string_view& text, std::initializer_list<std::string_view> choices) {
  const auto* found = std::ranges::find_if(choices, [&](std::string_view choice) { return text.starts_with(choice); });
  if (found != choices.end()) text.remove_prefix(found->size());
  return found != choices.end();
}

void take_spaces(std::string_view& text) {
  while (take(text, {" ", "\u00A0", "\u202F"})) {
  }
}

// -1 without a digit.
int take_number(std::string_view& text, std::size_t most_digits) {
  unsigned number = 0;
  const auto digits = text.substr(0, most_digits);
  const auto size = static_cast<std::size_t>(std::from_chars(digits.begin(), digits.end(), number).ptr - text.begin());
  text.remove_prefix(size);
  return size == 0 ? -1 : static_cast<int>(number);
}

std::optional<std::time_t> take_date(std::string_view& text, DateOrder order) {
  using namespace std::chrono;
  int first = take_number(text, 4);
  const bool dotted = text.starts_with('.');
  if (!take(text, {"-", "/", ".", "年"})) return std::nullopt;
  int middle = take_number(text, 2);
  if (!take(text, {"-", "/", ".", "月"})) return std::nullopt;
  int last = take_number(text, 4);
  take(text, {"日"});
  if (first <= 31 && order == DateOrder::month_first) std::swap(first, middle);
  if (first <= 31 && (dotted || order != DateOrder::unknown)) std::swap(first, last);
  if (first < 1980 || first > 2099 || middle < 1 || last < 1 || last > 31) return std::nullopt;
  const year_month_day date{year(first), month(middle), day(last)};
  return date.ok() ? std::optional(sys_days(date).time_since_epoch().count() * day_seconds) : std::nullopt;
}

std::optional<std::time_t> take_time_of_day(std::string_view& text) {
  if (text.empty()) return 0;  // a spreadsheet leaves midnight out
  int hour = take_number(text, 2);
  const int minute = take(text, {":"}) ? take_number(text, 2) : -1;
  const int second = take(text, {":"}) ? take_number(text, 2) : 0;
  if (take(text, {".", ","})) take_number(text, 9);
  take_spaces(text);
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60) return std::nullopt;
  if (hour <= 12 && take(text, {"AM", "am"})) hour %= 12;
  if (hour <= 12 && take(text, {"PM", "pm"})) hour = hour % 12 + 12;
  const auto time = hour * hour_seconds + std::time_t{minute} * 60 + second;
  return time <= day_seconds ? std::optional(time) : std::nullopt;
}

std::optional<std::time_t> take_offset(std::string_view& text) {
  if (take(text, {"Z", "z", "UTC"})) return 0;
  const int sign = text.starts_with('-') ? -1 : 1;
  const int hours = take(text, {"+", "-"}) ? take_number(text, 2) : -1;
  take(text, {":"});
  const int minutes = text.empty() ? 0 : take_number(text, 2);
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return std::nullopt;
  return sign * (hours * hour_seconds + std::time_t{minutes} * 60);
}

std::time_t offset_at(std::time_t time) {
  std::tm local{};
  localtime_r(&time, &local);
  return local.tm_gmtoff;
}

// `mktime` would choose one reading of a repeated hour, by what it was asked before.
Stamp from_local(std::time_t on_the_wall) {
  const auto before = on_the_wall - offset_at(on_the_wall - day_seconds);
  const auto after = on_the_wall - offset_at(on_the_wall + day_seconds);
  if (before == after) return {before, after};
  const auto fits = [&](std::time_t time) { return time + offset_at(time) == on_the_wall; };
  if (!fits(after)) return {before, before};
  return {fits(before) ? before : after, after};
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order) {
  const auto date = take_date(text, order);
  if (!date) return std::nullopt;
  take(text, {"T", "t", ","});
  take_spaces(text);
  const auto time = take_time_of_day(text);
  if (!time) return std::nullopt;
  if (text.empty()) return from_local(*date + *time);
  const auto offset = take_offset(text);
  if (!offset || !text.empty()) return std::nullopt;
  return Stamp{*date + *time - *offset, *date + *time - *offset};
}

}  // namespace cooling::backtest
