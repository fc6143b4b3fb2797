#include "exporter/memory/records.hpp"

#include <cmath>

namespace cooling::memory {

void Tally::add(double value, std::int64_t for_milliseconds) {
  // A float register can hold anything. At this size, a year's sum still fits.
  constexpr double largest = 1e6;
  if (!(std::abs(value) <= largest)) return;
  const std::int64_t hundredths = std::llround(value * per_unit);
  add({for_milliseconds, hundredths, hundredths, hundredths * for_milliseconds, 0});
}

void Tally::add(const Tally& other) {
  milliseconds += other.milliseconds;
  low = std::min(low, other.low);
  high = std::max(high, other.high);
  sum += other.sum;
  count += other.count;
}

double Tally::mean() const {
  return milliseconds == 0 ? maximum() : static_cast<double>(sum) / static_cast<double>(milliseconds) / per_unit;
}

void Batch::append(Batch later) {
  const auto move_over = [](auto& from, auto& to) { std::ranges::move(from, std::back_inserter(to)); };
  move_over(later.events, events);
  move_over(later.samples, samples);
  move_over(later.settings, settings);
  move_over(later.suppressions, suppressions);
  for (auto& [key, text] : later.states) states[key] = std::move(text);
}

}  // namespace cooling::memory
