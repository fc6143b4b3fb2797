#include "exporter/health/air_trail.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

namespace cooling::health {
namespace {

using namespace std::chrono_literals;
using Reading = AirTrail::Reading;

constexpr Duration spacing = 55s;
constexpr Duration slack = 1min;  // for a logger's late stamps
constexpr Duration kept_for = 1h + longest_gap + slack;

// Air that turns round cannot stray further than this from both of its neighbours in time.
double widest_turn(Duration apart) { return std::min(3.0, 0.5 + 0.2 * seconds(apart) / 60); }

}  // namespace

void Reading::remember(const Memo& memo) {
  memo.keep("at", at);
  memo.keep("celsius", celsius);
}

void AirTrail::remember(const Memo& memo) {
  // As one text of pairs, "milliseconds before the end" and "°C": a large site's would take megabytes as objects.
  auto end = trail_.empty() ? TimePoint{} : trail_.back().at;
  std::string pairs;
  for (const auto& [at, celsius] : trail_) pairs += fmt::format("{} {} ", (end - at) / 1ms, celsius);
  memo.keep("end", end);
  memo.keep("pairs", pairs);
  if (!memo.is_saving()) {
    trail_.clear();
    std::istringstream text(pairs);
    double celsius = 0;
    for (std::uint32_t before = 0; text >> before >> celsius;) trail_.push_back({end - before * 1ms, celsius});
  }
  memo.keep("previous", previous_);
  memo.keep("latest", latest_);
}

void AirTrail::add(Reading reading) {
  if (latest_ && reading.at == latest_->at) return;
  if (latest_ && reading.at < latest_->at) *this = {};
  if (latest_) {
    auto tame = *latest_;
    const bool has_before = previous_ && tame.at - previous_->at <= longest_gap;
    const auto [low, high] = std::minmax({has_before ? previous_->celsius : reading.celsius, reading.celsius});
    const double between = std::clamp(tame.celsius, low, high);
    // The first reading of a climb has one neighbour only, so it gets the benefit of some doubt.
    const double allowed = widest_turn(reading.at - tame.at) * (has_before ? 1 : 2);
    if (std::abs(tame.celsius - between) > allowed) tame.celsius = between;
    previous_ = tame;
    if (trail_.empty() || tame.at - trail_.back().at >= spacing) {
      const auto kept = std::ranges::find_if(trail_, [&](const Reading& one) { return one.at >= tame.at - kept_for; });
      trail_.erase(trail_.begin(), kept);
      trail_.reserve(kept_for / spacing + 1);
      trail_.push_back(tame);
    }
  }
  latest_ = reading;
}

std::optional<Reading> AirTrail::lowest_since(TimePoint from) const {
  std::optional<Reading> lowest;
  const auto take = [&lowest](const Reading& one) {
    if (!lowest || one.celsius < lowest->celsius) lowest = one;
  };
  auto one = trail_.rbegin();
  for (; one != trail_.rend() && one->at >= from; ++one) take(*one);
  if (lowest && one != trail_.rend() && (one - 1)->at - one->at <= longest_gap) {
    const auto& after = *(one - 1);
    take({from, std::lerp(one->celsius, after.celsius, seconds(from - one->at) / seconds(after.at - one->at))});
  }
  return lowest;
}

std::optional<double> AirTrail::highest_between(TimePoint from, TimePoint to) const {
  std::optional<double> highest;
  for (auto one = trail_.begin(); one != trail_.end() && one->at <= to; ++one) {
    if (one->at >= from) highest = std::max(highest, std::optional(one->celsius));
  }
  return highest;
}

double AirTrail::fall_since(TimePoint from) const {
  const auto highest = highest_between(from, TimePoint::max());
  return highest && previous_ ? *highest - previous_->celsius : 0;
}

bool AirTrail::has_gap_since(TimePoint from) const {
  auto later = latest_ ? latest_->at : from;
  for (auto one = trail_.rbegin(); one != trail_.rend() && later > from; ++one) {
    if (std::exchange(later, one->at) - one->at > longest_gap) return true;
  }
  return false;
}

std::optional<double> AirTrail::rise_in_hour_to(TimePoint end) const {
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  double first = 0;
  double last = -1;
  for (const auto& [at, celsius] : trail_) {
    if (at > end || at < end - 1h - slack) continue;
    last = seconds(at - end) / 3600;
    first = std::min(first, last);
    count += 1;
    sum_x += last;
    sum_y += celsius;
    sum_xx += last * last;
    sum_xy += last * celsius;
  }
  if (count < 3 || last - first < 0.65) return std::nullopt;
  return (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x);
}

}  // namespace cooling::health
