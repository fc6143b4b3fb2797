#include "drivers/modbus/listen/master_habits.hpp"

#include <algorithm>
#include <utility>

namespace cooling::modbus {
namespace {

constexpr auto habit_memory = std::chrono::minutes(30);
// A read that follows itself more often than this is all that the master asks.
constexpr unsigned most_retries = 3;
// Masters that read value by value have many reads this short, so twins are presumed before one has been heard.
constexpr std::size_t single_value_size = 4;

// Some masters read a register once for each of its bits. Such quick repeats would crowd the true round out of the
// intervals, so they are measured only now and then.
constexpr Duration quick_repeat = std::chrono::seconds(1);
constexpr Duration between_quick_repeats = std::chrono::seconds(10);
// A twin that followed a read this often in a row is missed for so long, and then taken to be no longer asked.
constexpr unsigned rounds_of_a_habit = 3;
constexpr Duration missed_for = std::chrono::minutes(5);

// The longest interval but one: a request may come twice in a round, and one gap may be an outage.
std::optional<Duration> round_of(std::span<const Duration> intervals) {
  if (intervals.empty()) return std::nullopt;
  Duration longest{};
  Duration second{};
  for (const auto interval : intervals) {
    second = std::max(second, std::min(longest, interval));
    longest = std::max(longest, interval);
  }
  return intervals.size() < 3 ? longest : second;
}

}  // namespace

RequestKey key_of(const Request& request) {
  const auto shape = RequestKey{request.unit} << 24U | static_cast<RequestKey>(request.function) << 16U |
                     static_cast<RequestKey>(reply_size(request));
  return shape << 32U | RequestKey{request.count} << 16U | request.address;
}

MasterHabits::Frequency MasterHabits::asked(const Request& request, RequestKey before, TimePoint at) {
  if (at - swept_at_ > std::chrono::minutes(1)) {
    swept_at_ = at;
    std::erase_if(habits_, [at](const auto& habit) { return at - habit.second.asked_at > habit_memory; });
  }
  const auto key = key_of(request);
  if (habits_.size() >= most_requests && !habits_.contains(key)) return {};
  const auto [place, is_new] = habits_.try_emplace(key);
  auto& habit = place->second;
  const bool retry = before == key && habit.unanswered > 0 && habit.unanswered <= most_retries;
  if (!retry) {
    const auto interval = at - habit.asked_at;
    const bool due = habit.intervals.values().empty() || at - habit.measured_at >= between_quick_repeats;
    if (!is_new && (interval >= quick_repeat || due)) {
      habit.intervals.add(interval);
      habit.measured_at = at;
    }
    habit.follows_always = std::exchange(habit.follows, before) == before && habit.follows_always;
    habit.asked_at = at;
    ++habit.hearings;
  }
  return {habit.hearings, round_of(habit.intervals.values())};
}

unsigned MasterHabits::unanswered(const Request& request) {
  const auto habit = habits_.find(key_of(request));
  return habit == habits_.end() ? 1 : ++habit->second.unanswered;
}

void MasterHabits::answered(const Request& request) {
  if (const auto habit = habits_.find(key_of(request)); habit != habits_.end()) habit->second.unanswered = 0;
}

bool MasterHabits::is_own_reply(const Request& request, const Bytes& data, Neighbours neighbours, bool slow) {
  const auto place = habits_.find(key_of(request));
  if (place == habits_.end()) return false;
  auto& habit = place->second;
  const auto earlier = habit.neighbours.values();
  const bool in_order = 2 * static_cast<std::size_t>(std::ranges::count(earlier, neighbours)) > earlier.size();
  habit.neighbours.add(neighbours);
  habit.same_after = std::exchange(habit.last_after, neighbours.after) == neighbours.after ? habit.same_after + 1 : 1;
  if (const auto next = habits_.find(neighbours.after); next != habits_.end() && habit.same_after >= rounds_of_a_habit)
    next->second.follows_always = true;
  if (data.size() <= single_value_size || has_twin(place)) {
    if (slow || (data != habit.last_believed && may_be_skipped_twins(place->first, data, neighbours.after)))
      return false;
    // Out of order, it takes the same data twice running.
    const bool repeated = std::exchange(habit.last_heard, data) == data;
    if (!in_order && !repeated) return false;
  }
  habit.last_believed = data;
  habit.only_unchanged = 0;
  return true;
}

bool MasterHabits::is_unchanged(const Request& request, const Bytes& data) {
  const auto habit = habits_.find(key_of(request));
  return habit != habits_.end() && habit->second.last_believed == data && ++habit->second.only_unchanged <= 2;
}

bool MasterHabits::has_twin(Habits::const_iterator habit) const {
  const auto next = std::next(habit);
  return (habit != habits_.begin() && replies_look_alike(std::prev(habit)->first, habit->first)) ||
         (next != habits_.end() && replies_look_alike(next->first, habit->first));
}

// A twin which followed this request the last time has not now, and it either follows as a habit or had this data.
bool MasterHabits::may_be_skipped_twins(RequestKey key, const Bytes& data, RequestKey after) const {
  const auto& habit = habits_.at(key);
  for (auto twin = habits_.lower_bound(key >> 32U << 32U); twin != habits_.end(); ++twin) {
    if (!replies_look_alike(twin->first, key)) break;
    if (twin->first == key || twin->first == after || twin->second.follows != key) continue;
    const bool missed = twin->second.follows_always && habit.asked_at - twin->second.asked_at < missed_for;
    if (missed || twin->second.last_believed == data) return true;
  }
  return false;
}

}  // namespace cooling::modbus
