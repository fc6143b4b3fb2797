#include "exporter/health/trace.hpp"

#include <algorithm>
#include <cmath>

namespace cooling::health {

void Trace::add(TimePoint now, double value) {
  constexpr int steps = 40;
  if (!samples_.empty() && now < samples_.back().at) clear();
  // The last sample moves along until it is a step away from the one before it.
  const auto count = samples_.size();
  if (count > 1 && samples_[count - 1].at - samples_[count - 2].at < length_ / steps) samples_.pop_back();
  while (samples_.size() > 1 && now - samples_[1].at >= length_) samples_.erase(samples_.begin());
  samples_.reserve(steps + 2);
  samples_.push_back({now, value});
}

double Trace::before(Duration time) const {
  const auto at = samples_.back().at - time;
  const auto next = std::ranges::upper_bound(samples_, at, {}, &Sample::at);
  if (next == samples_.begin()) return next->value;
  const auto& last = *std::prev(next);
  if (next == samples_.end()) return last.value;
  return std::lerp(last.value, next->value, seconds(at - last.at) / seconds(next->at - last.at));
}

}  // namespace cooling::health
