// How long it takes at most until another master makes a read again. A master may repeat a read many times and then
// rest, so only the longest interval of every few seconds is kept.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>

#include "drivers/modbus/line.hpp"

namespace cooling::modbus {

// Until a read has been heard for this long, the master's longest rest may be yet to come.
inline constexpr Duration time_to_learn_a_round = std::chrono::seconds(30);

class RoundMeter {
 public:
  void add(Duration interval) {
    auto& longest = longest_.at(periods_ % longest_.size());
    longest = period_length_ == Duration::zero() ? interval : std::max(longest, interval);
    period_length_ += interval;
    if (period_length_ < period) return;
    period_length_ = {};
    ++periods_;
  }

  // The longest but one, since one gap may have been an outage.
  std::optional<Duration> round() const {
    auto longest = longest_;
    std::ranges::nth_element(longest, longest.begin() + 1, std::greater());
    if (longest[0] == Duration::zero()) return std::nullopt;
    return periods_ < periods_to_tell_an_outage ? longest[0] : longest[1];
  }

 private:
  static constexpr Duration period = std::chrono::seconds(10);
  static constexpr std::size_t periods_to_tell_an_outage = 5;

  std::array<Duration, 12> longest_{};  // of each of the last periods
  std::size_t periods_ = 0;
  Duration period_length_{};
};

}  // namespace cooling::modbus
