#include "drivers/modbus/listen/master_habits.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "drivers/modbus/listen/reply_data.hpp"

namespace cooling::modbus {
namespace {

constexpr auto habit_memory = std::chrono::minutes(30);
// A read that follows itself more often than this is all that the master asks.
constexpr unsigned most_retries = 3;
// Masters that read value by value have many reads this short, so twins are presumed before one has been heard.
constexpr std::size_t single_value_size = 4;

// Some masters read a register once for each of its bits, which makes no new round.
constexpr Duration quick_repeat = std::chrono::seconds(2);
// So many of a read's last five hearings in the same company make the master's order a firm one.
constexpr std::ptrdiff_t hearings_of_a_firm_order = 4;
// A twin that followed a read this often in a row is missed for so long, and then taken to be no longer asked.
constexpr unsigned rounds_of_a_habit = 3;
constexpr unsigned most_breaks_counted = 9;
constexpr unsigned longest_extra_run = 50;
constexpr Duration missed_for = std::chrono::minutes(5);
// While nothing is known of a read, only data this near to a twin's is doubted.
constexpr int drift_of_some_rounds = 10;

}  // namespace

RequestKey key_of(const Request& request) {
  const auto shape = RequestKey{request.unit} << 24U | static_cast<RequestKey>(request.function) << 16U |
                     static_cast<RequestKey>(reply_size(request));
  return shape << 32U | RequestKey{request.count} << 16U | request.address;
}

MasterHabits::Frequency MasterHabits::asked(const Request& request, RequestKey before, bool follows_at_once,
                                            TimePoint at) {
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
    if (is_new) habit.first_asked_at = at;
    if (!is_new) habit.meter.add(at - habit.asked_at);
    const auto follows = follows_at_once ? before : Neighbours::pause;
    habit.follows_always = std::exchange(habit.follows, follows) == follows && habit.follows_always;
    habit.asked_at = at;
    if (is_new || before != key || at - habit.counted_at >= quick_repeat) {
      habit.counted_at = at;
      ++habit.hearings;
    }
  }
  return {habit.hearings, habit.meter.round(), habit.first_asked_at + time_to_learn_a_round};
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
  const bool firm_order = std::ranges::any_of(
      earlier, [&](const Neighbours& some) { return std::ranges::count(earlier, some) >= hearings_of_a_firm_order; });
  habit.neighbours.add(neighbours);
  note_follower(habit, neighbours.after);
  if (data.size() <= single_value_size || has_twin(place)) {
    if (slow || (data != habit.last_believed && may_be_skipped_twins(place->first, data, neighbours.after)))
      return false;
    const bool believed =
        in_order || data == habit.last_heard || (!firm_order && moves_on_as_no_twin_does(place->first, data));
    note_data(habit, data);
    if (!believed) return false;
  }
  habit.last_believed = data;
  habit.only_unchanged = 0;
  return true;
}

bool MasterHabits::is_unchanged(const Request& request, const Bytes& data) {
  const auto habit = habits_.find(key_of(request));
  return habit != habits_.end() && habit->second.last_believed == data && ++habit->second.only_unchanged <= 2;
}

bool MasterHabits::resembles_twin(RequestKey key, RequestKey twin, const Bytes& data) const {
  const auto distance_to = [&](RequestKey read) -> std::optional<int> {
    const auto habit = habits_.find(read);
    if (habit == habits_.end() || habit->second.last_believed.empty()) return std::nullopt;
    return distance_between(data, habit->second.last_believed);
  };
  const auto to_twin = replies_look_alike(key, twin) ? distance_to(twin) : std::nullopt;
  return to_twin && *to_twin < distance_to(key).value_or(drift_of_some_rounds);
}

// A master that shuffles repeats an order by chance, so each break of the order calls for a longer run. One that polls
// at mixed rates goes from one run to another, which a loss hardly ever does.
void MasterHabits::note_follower(Habit& habit, RequestKey after) {
  const auto next = habits_.find(after);
  if (std::exchange(habit.last_after, after) != after && habit.same_after > 0) {
    const auto run = std::exchange(habit.same_after, 0);
    const auto run_before = std::exchange(habit.last_run, run);
    if (habit.extra_run < most_breaks_counted) ++habit.extra_run;
    if (run > 1 && run_before > 1) {
      habit.extra_run = std::max(habit.extra_run, std::min(std::max(run, run_before), longest_extra_run));
      if (next != habits_.end()) next->second.follows_always = false;
    }
  }
  if (++habit.same_after < rounds_of_a_habit + habit.extra_run) return;
  habit.extra_run = 0;
  if (next != habits_.end()) next->second.follows_always = true;
}

void MasterHabits::note_data(Habit& habit, const Bytes& data) {
  if (!habit.last_heard.empty()) {
    const auto steps = word_distances(data, habit.last_heard);
    habit.reach.resize(steps.size());
    std::ranges::transform(steps, habit.reach, habit.reach.begin(),
                           [](int step, int reach) { return std::max(3 * step, reach * 3 / 4); });
  }
  habit.last_heard = data;
}

std::optional<int> MasterHabits::step_within_reach(const Habit& habit, const Bytes& data) {
  if (data == habit.last_heard) return 0;
  if (habit.reach.empty()) return std::nullopt;
  const auto steps = word_distances(data, habit.last_heard);
  if (!std::ranges::equal(steps, habit.reach, std::less_equal())) return std::nullopt;
  return std::accumulate(steps.begin(), steps.end(), 0);
}

// Where the master's order tells nothing, the data has to: it goes on as this read's has been moving, and no twin's
// does.
bool MasterHabits::moves_on_as_no_twin_does(RequestKey key, const Bytes& data) const {
  const auto own_step = step_within_reach(habits_.at(key), data);
  if (!own_step) return false;
  for (auto twin = habits_.lower_bound(key >> 32U << 32U); twin != habits_.end(); ++twin) {
    if (!replies_look_alike(twin->first, key)) break;
    const auto step = step_within_reach(twin->second, data);
    if (twin->first != key && step && *step <= *own_step) return false;
  }
  return true;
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
