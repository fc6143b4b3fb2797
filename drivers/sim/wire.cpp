#include "drivers/sim/wire.hpp"

#include <algorithm>

namespace cooling::sim {
namespace {

using namespace std::chrono_literals;

constexpr Duration batch_time = 4ms;
constexpr Duration burst_time = 16ms;

}  // namespace

std::deque<Wire::Byte>::iterator Wire::place_for(TimePoint at) {
  if (bytes_.empty() || bytes_.back().at <= at) return bytes_.end();
  return std::ranges::upper_bound(bytes_, at, {}, &Byte::at);
}

TimePoint Wire::transmit(modbus::ByteView bytes, TimePoint start) {
  if (bytes.empty()) return start;
  const auto end = start + line_.wire_time(bytes.size());
  const auto character = line_.wire_time(1);
  const auto batch = static_cast<std::size_t>(std::max<std::int64_t>(batch_time / character, 1));
  const bool collides = is_busy(start, end);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto at = start + line_.wire_time(i + 1);
    const auto other = place_for(at - character / 2);
    if (collides && other != bytes_.end() && other->at <= at + character / 2) {
      other->value ^= static_cast<std::uint8_t>(bytes[i] | 1U);
      other->ends_batch = true;
    } else {
      bytes_.insert(place_for(at), {at, bytes[i], i % batch == 0 || i + 1 == bytes.size()});
    }
  }
  transmissions_.emplace_back(start, end);
  return end;
}

void Wire::deliver(modbus::ByteView bytes, TimePoint at) {
  for (const auto byte : bytes) bytes_.insert(place_for(at), {at, byte, true});
}

bool Wire::is_busy(TimePoint from, TimePoint to) const {
  return std::ranges::any_of(transmissions_,
                             [&](const auto& other) { return other.first < to && from < other.second; });
}

TimePoint Wire::silent_since(TimePoint now) const {
  TimePoint since;
  for (const auto& [start, end] : transmissions_) since = start < now ? std::max(since, end) : since;
  return since;
}

std::optional<TimePoint> Wire::next_batch() const {
  if (bytes_.empty()) return std::nullopt;
  if (bursts) return bytes_.front().at + (burst_time - bytes_.front().at.time_since_epoch() % burst_time);
  return std::ranges::find_if(bytes_, &Byte::ends_batch)->at;
}

modbus::Bytes Wire::take(TimePoint now) {
  modbus::Bytes taken;
  if (const auto due = next_batch(); !due || *due > now) return taken;
  for (; !bytes_.empty() && bytes_.front().at <= now; bytes_.pop_front()) taken.push_back(bytes_.front().value);
  const auto latest = silent_since(now);
  std::erase_if(transmissions_, [&](const auto& other) { return other.second < std::min(latest, now); });
  return taken;
}

void Wire::clear() {
  bytes_.clear();
  transmissions_.clear();
}

}  // namespace cooling::sim
