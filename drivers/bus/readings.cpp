#include "drivers/bus/readings.hpp"

#include <algorithm>
#include <cmath>

#include "drivers/map/clock.hpp"

namespace cooling::bus {
namespace {

using namespace std::chrono_literals;

constexpr auto widest_clock_spread = 30s;
constexpr auto expired = TimePoint::max();

bool has_seconds(const map::Point& clock) { return clock.clock_fields.front().part == map::ClockPart::second; }

// Whether a rollover may have fallen between the reads that gave a clock's fields.
bool may_be_torn(const map::Point& clock, std::time_t time, Duration spread) {
  if (spread == Duration::zero()) return false;
  std::tm local{};
  localtime_r(&time, &local);
  const bool minute_turning = std::min(local.tm_sec, 59 - local.tm_sec) <= seconds(spread);
  return local.tm_min == 0 || local.tm_min == 59 || (has_seconds(clock) && minute_turning);
}

}  // namespace

Readings::Readings(const map::Map& map)
    : map_(map),
      slots_(slots_of(map)),
      ages_from_(slots_.size()),
      values_(map.points.size()),
      glitches_(map.points.size()),
      times_read_(map.points.size()),
      has_been_read_(map.points.size()),
      was_raised_(map.points.size()),
      raised_(map.points.size()) {
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    if (!map.points[i].gates.empty()) gated_.push_back(i);
    if (const auto fields = map.points[i].clock_fields.size()) {
      clocks_[i].fields.resize(fields);
      clocks_[i].read_at.resize(fields);
    }
  }
}

void Readings::take_over(const Readings& earlier, TimePoint ages_by) {
  std::ranges::transform(earlier.ages_from_, ages_from_.begin(),
                         [&](TimePoint time) { return time == expired ? expired : std::min(time, ages_by); });
  values_ = earlier.values_;
  glitches_ = earlier.glitches_;
  times_read_ = earlier.times_read_;
  left_out_ = earlier.left_out_;
  has_been_read_ = earlier.has_been_read_;
  was_raised_ = earlier.was_raised_;
  raised_ = earlier.raised_;
  clocks_ = earlier.clocks_;
}

template <class Visit>
void Readings::for_slots_in(const modbus::Read& read, Visit visit) {
  const auto place = [](const map::Slot& slot) { return std::pair(slot.span.table, std::uint32_t{slot.span.address}); };
  const auto end = std::pair(read.table, end_of(map_.dialect, read));
  auto slot = std::ranges::lower_bound(slots_, std::pair(read.table, std::uint32_t{read.address}), {}, place);
  for (; slot != slots_.end() && place(*slot) < end; ++slot) {
    if (covers(map_.dialect, read, slot->span))
      visit(*slot, ages_from_[static_cast<std::size_t>(slot - slots_.begin())]);
  }
}

bool Readings::doubts(const modbus::Read& read, modbus::ByteView data, TimePoint now) {
  if (std::ranges::any_of(data, [](std::uint8_t byte) { return byte != 0; })) return false;
  std::vector<std::size_t> points;
  for_slots_in(read, [&](const map::Slot& slot, TimePoint& /*ages_from*/) { points.push_back(slot.point); });
  return glitches_.doubts_zeros(map_, points, now);
}

bool Readings::accept(const modbus::Read& read, modbus::ByteView data, TimePoint now, Duration lasts,
                      Duration slow_extra) {
  if (doubts(read, data, now)) return false;
  oldest_ = std::min(oldest_, now);
  for_slots_in(read, [&](const map::Slot& slot, TimePoint& ages_from) {
    const auto& point = map_.points[slot.point];
    const auto life = lasts + (point.slow ? slow_extra : Duration{});
    // A read in between does not cut short the life of a value that is polled seldom.
    ages_from = ages_from == expired || life > Duration::zero() ? now + life : std::max(ages_from, now);
    has_been_read_[slot.point] = true;
    ++times_read_[slot.point];
    const auto bits = extract(map_.dialect, point, location_of(map_, slot), read, data);
    if (point.kind == map::Kind::clock) {
      clocks_[slot.point].fields[slot.field] = bits;
      clocks_[slot.point].read_at[slot.field] = now;
    } else {
      const auto sample = decode(point, bits);
      values_[slot.point] = glitches_.sift(map_, slot.point, sample);
      left_out_.erase(slot.point);
      if (!sample && point.is_number()) left_out_[slot.point] = bits;
    }
  });
  for (auto& [point, clock] : clocks_) assemble(point, clock, now);
  apply_gates();
  for_slots_in(read, [&](const map::Slot& slot, TimePoint& /*ages_from*/) {
    if (map_.points[slot.point].kind != map::Kind::alarm || !values_[slot.point]) return;
    const bool raised = values_[slot.point]->value != 0;
    if (raised && !was_raised_[slot.point]) ++raised_[slot.point];
    was_raised_[slot.point] = raised;
  });
  return true;
}

bool Readings::expire(TimePoint cutoff) {
  if (oldest_ >= cutoff) return false;
  bool changed = false;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (ages_from_[i] >= cutoff) continue;
    ages_from_[i] = expired;
    values_[slots_[i].point].reset();
    left_out_.erase(slots_[i].point);
    changed = true;
  }
  oldest_ = *std::ranges::min_element(ages_from_);
  if (changed) apply_gates();
  return changed;
}

void Readings::lose_all() {
  std::ranges::fill(values_, std::nullopt);
  left_out_.clear();
  std::ranges::fill(ages_from_, TimePoint{});
  oldest_ = {};
  has_been_read_.assign(has_been_read_.size(), false);
  for (auto& entry : clocks_) std::ranges::fill(entry.second.read_at, std::nullopt);
}

void Readings::assemble(std::size_t point, Clock& clock, TimePoint now) {
  const auto oldest = *std::ranges::min_element(clock.read_at);
  if (!oldest) return;
  std::ranges::fill(clock.read_at, std::nullopt);
  values_[point].reset();
  const auto& layout = map_.points[point];
  const auto time = clock_time(layout, clock.fields);
  if (!time || now - *oldest > widest_clock_spread) return;
  if (may_be_torn(layout, *time, now - *oldest)) {
    if (!clock.last) return;
    const double drift = static_cast<double>(*time - clock.last->first) - seconds(now - clock.last->second);
    if (std::abs(drift) > (has_seconds(layout) ? 5 : 90)) return;
  }
  clock.last = {*time, now};
  values_[point] = map::Sample{static_cast<double>(*time), static_cast<double>(*time)};
}

// A value read while its sensor's alarm is raised is erased, or it would be served as soon as the alarm clears.
void Readings::apply_gates() {
  for (const auto point : gated_) {
    for (const auto& gate : map_.points[point].gates) {
      const auto& state = values_[gate.point];
      if (!state && gate.point < unread_gates_.size() && unread_gates_[gate.point]) continue;
      if (!state || (state->value != 0) != gate.open_when) values_[point].reset();
    }
  }
}

void Readings::fill(DeviceSnapshot& snapshot, bool down) const {
  snapshot.values = values_;
  snapshot.times_read = times_read_;
  snapshot.left_out = left_out_;
  snapshot.raised = raised_;
  snapshot.unread = {};
  const auto is_closed = [this](const auto& gate) {
    return values_[gate.point] && (values_[gate.point]->value != 0) != gate.open_when;
  };
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    const auto point = slots_[i].point;
    const auto kind = map_.points[point].kind;
    // An alarm whose register holds neither its on nor its off value is as blind as one that cannot be read.
    const bool senseless = kind == map::Kind::alarm && has_been_read_[point] && !values_[point] &&
                           std::ranges::none_of(map_.points[point].gates, is_closed);
    if (!down && !senseless && ages_from_[i] != expired) continue;
    auto& count = snapshot.unread.at(static_cast<std::size_t>(kind));
    count = kind == map::Kind::clock ? std::min(count + 1, clocks_.size()) : count + 1;
  }
}

}  // namespace cooling::bus
