#include "drivers/bus/schedule.hpp"

#include <algorithm>
#include <utility>

namespace cooling::bus {
namespace {

using namespace std::chrono_literals;

// A refusal may pass, as while a controller starts, so the first retries are soon and later ones are rare.
constexpr std::array<Duration, 7> waits_to_retry{5s, 5s, 1min, 2min, 4min, 8min, 16min};
constexpr unsigned quick_retries = 2;
// A slow read that fails is tried again at the fast pace this often, which is enough to find a refusal.
constexpr unsigned most_fast_retries = 5;

}  // namespace

Schedule::Schedule(const DeviceSettings& device, const modbus::LineSettings& line, const std::vector<map::Slot>& slots,
                   Report report)
    : device_(device),
      splitter_{device.map->dialect, slots},
      report_(std::move(report)),
      plan_(
          plan_polls(*device.map, {line, device.max_gap, {}}, device.pace.settings_interval <= device.pace.interval)) {
  // Something must be asked at each interval, or a dead unit would go unnoticed.
  plan_.at(0).slow = false;
  for (const auto& [read, slow] : plan_) tasks_.push_back({.read = read, .slow = slow, .origin = tasks_.size()});
}

bool Schedule::take_over(const Schedule& earlier) {
  if (plan_ != earlier.plan_) return false;
  tasks_ = earlier.tasks_;
  cursor_ = earlier.cursor_;
  families_ = earlier.families_;
  find_next_reads();
  return true;
}

void Schedule::begin_cycle(TimePoint now) {
  if (tasks_.size() > plan_.size()) join_pieces();
  for (auto& task : tasks_)
    task.pending = task.standing == Standing::polled && (!task.slow || task.due <= now + device_.pace.interval / 2);
  find_next_reads();
}

void Schedule::skip() {
  tasks_[cursor_].pending = false;
  find_next_reads();
  if (!in_cycle()) cursor_ = 0;
}

void Schedule::abandon_cycle() {
  for (auto& task : tasks_) task.pending = false;
  cursor_ = (cursor_ + 1) % tasks_.size();
}

// The largest piece goes first, since it brings back the most.
Schedule::Planned Schedule::next_trial(TimePoint now) const {
  const auto& task = *std::ranges::max_element(
      tasks_, {}, [&](const Task& t) { return std::tuple(is_trial(t) && t.due <= now, is_urgent(t), t.read.count); });
  return {task.read, task.slow};
}

void Schedule::postpone(const modbus::Read& trial, TimePoint until) {
  tasks_[index_of(trial)].due = until;
  find_next_reads();
}

void Schedule::succeeded(const modbus::Read& read, TimePoint now) {
  const auto index = index_of(read);
  auto& task = tasks_[index];
  const bool was_replaced = task.standing == Standing::replaced;
  task = {task.read,   task.slow,   Standing::polled, task.pending, now + device_.pace.settings_interval,
          task.origin, task.family, task.may_join,    true};
  if (task.pending) return skip();
  if (was_replaced) {
    const auto end = std::ranges::find_if(tasks_, [&](const Task& other) { return other.origin > task.origin; });
    erase(index + 1, static_cast<std::size_t>(end - tasks_.begin()));
  }
  find_next_reads();
}

std::optional<unsigned> Schedule::failed(const modbus::Read& read, const modbus::Reply& reply, TimePoint now) {
  const auto index = index_of(read);
  auto& task = tasks_[index];
  task.failures = std::min(task.failures + 1, most_fast_retries);
  task.fault = fault_of(reply);
  const bool new_piece = task.family != 0 && !task.worked;
  // An exception that may be a late one is believed the second time.
  const bool believed = reply.pairing == modbus::Pairing::certain || task.failures > 1 || new_piece;
  std::optional<unsigned> to_go;
  if (task.standing == Standing::refused || task.standing == Standing::replaced) {
    retry_later(task, now);
  } else if (reply.address_refused() && believed) {
    // A value that is gated by an alarm in a later piece only shows at the next cycle.
    to_go = 1;
    split_refused(index, true, now);
  } else if (const auto needed = failures_to_split(reply); needed > 0) {
    task.failures_until_refused = new_piece ? 1 : needed;
    if (task.failures <= task.failures_until_refused || task.proven > 0)
      to_go = task.failures_until_refused - std::min(task.proven + 1, task.failures_until_refused);
    if (task.failures == most_fast_retries && task.standing == Standing::polled)
      task.due = now + device_.pace.settings_interval;
  }
  find_next_reads();
  return to_go;
}

void Schedule::gave_data(const modbus::Read& read, TimePoint now) {
  for (auto index = tasks_.size(); index-- > 0;) {
    auto& task = tasks_[index];
    const auto needed = std::exchange(task.failures_until_refused, 0);
    if (needed == 0) continue;
    if (task.read != read && ++task.proven >= needed) split_refused(index, false, now);
    find_next_reads();
  }
}

// After an outright refusal the pieces are read in the same cycle, since trying them costs next to nothing.
void Schedule::split_refused(std::size_t index, bool outright, TimePoint now) {
  auto& task = tasks_[index];
  for (auto& other : tasks_) other.may_join = other.may_join || (task.family != 0 && other.family == task.family);
  const auto reads = splitter_.split(task.read, !outright);
  const bool at_once = outright && task.pending;
  std::vector<Task> pieces;
  pieces.reserve(reads.size());
  for (const auto& read : reads)
    pieces.push_back(
        {read, task.slow, at_once ? Standing::polled : Standing::untried, at_once, {}, task.origin, families_ + 1});
  ++families_;
  task.standing = pieces.empty() ? Standing::refused : Standing::replaced;
  task.pending = false;
  task.failures_until_refused = 0;
  task.retries = pieces.empty() ? static_cast<unsigned>(!outright && !task.worked) : quick_retries;
  retry_later(task, now);
  if (pieces.empty()) return report_(task.read, task.fault);
  const bool planned = task.family == 0;
  tasks_.insert(tasks_.begin() + static_cast<std::ptrdiff_t>(index) + 1, pieces.begin(), pieces.end());
  if (cursor_ > index) cursor_ += pieces.size();
  if (!planned) erase(index, index + 1);
}

void Schedule::retry_later(Task& task, TimePoint now) const {
  const auto wait = waits_to_retry.at(task.retries);
  task.due = now + (task.retries < quick_retries ? std::min(wait, device_.pace.interval) : wait);
  if (task.retries + 1 < waits_to_retry.size()) ++task.retries;
}

// Pieces that all work stay apart, for then it was the length of the read that the unit refused, or a gap between them.
void Schedule::join_pieces() {
  const auto joins = [](const Task& task) {
    return task.standing == Standing::polled && task.may_join && task.worked && task.failures == 0;
  };
  for (auto index = tasks_.size(); index-- > 1;) {
    auto& first = tasks_[index - 1];
    const auto& second = tasks_[index];
    if (!joins(first) || !joins(second) || first.origin != second.origin) continue;
    const auto read = splitter_.joined(first.read, second.read);
    if (read == plan_[first.origin].read) continue;
    first.read = read;
    first.due = std::min(first.due, second.due);
    erase(index, index + 1);
  }
}

void Schedule::erase(std::size_t first, std::size_t end) {
  tasks_.erase(tasks_.begin() + static_cast<std::ptrdiff_t>(first), tasks_.begin() + static_cast<std::ptrdiff_t>(end));
  if (cursor_ > first) cursor_ -= std::min(cursor_, end) - first;
  cursor_ %= tasks_.size();
}

bool Schedule::suspects_a_refusal() const {
  return std::ranges::any_of(tasks_,
                             [](const Task& task) { return task.standing == Standing::polled && task.proven > 0; });
}

void Schedule::make_slow_reads_due(TimePoint now) {
  for (auto& task : tasks_) {
    if (task.standing == Standing::polled) task.due = now;
  }
}

void Schedule::start_over(TimePoint now) {
  for (auto& task : tasks_) {
    task.pending = false;
    task.due = now;
    task.retries = std::min(task.retries, quick_retries);
  }
  find_next_reads();
}

bool Schedule::is_urgent(const Task& task) {
  return task.standing == Standing::untried || (task.standing == Standing::refused && task.worked && task.retries == 1);
}

// Moves the cursor to the next read of the cycle, if there is one, and notes when the next trials are due.
void Schedule::find_next_reads() {
  for (std::size_t step = 1; step < tasks_.size() && !in_cycle(); ++step) {
    if (tasks_[(cursor_ + step) % tasks_.size()].pending) cursor_ = (cursor_ + step) % tasks_.size();
  }
  trial_at_ = urgent_trial_at_ = TimePoint::max();
  for (const auto& task : tasks_) {
    if (!is_trial(task)) continue;
    trial_at_ = std::min(trial_at_, task.due);
    if (is_urgent(task)) urgent_trial_at_ = std::min(urgent_trial_at_, task.due);
  }
}

std::size_t Schedule::index_of(const modbus::Read& read) const {
  if (in_cycle()) return cursor_;
  // Planned reads may overlap, so a trial's read can be a polled one's as well.
  const auto task =
      std::ranges::max_element(tasks_, {}, [&](const Task& t) { return std::pair(t.read == read, is_trial(t)); });
  return static_cast<std::size_t>(task - tasks_.begin());
}

// Every other turn takes any read that is still polled, since those that have not failed may never have been tried.
std::optional<modbus::Read> Schedule::short_read(unsigned turn,
                                                 const std::function<bool(const modbus::Read&)>& suits) const {
  const auto doubt = [&](const Task& task) {
    if (task.standing == Standing::polled) return task.failures > 0 && turn % 2 == 0 ? 1 : 0;
    return task.standing == Standing::untried ? 2 : 3;
  };
  for (int allowed = 0; allowed <= 3; ++allowed) {
    for (std::size_t step = 0; step < tasks_.size(); ++step) {
      const auto& task = tasks_[(cursor_ + turn / 2 + step) % tasks_.size()];
      if (doubt(task) != allowed) continue;
      const auto read = splitter_.short_read(task.read, turn, suits);
      // The whole of a read that has failed would only fail again.
      if (read && (read != task.read || task.failures == 0 || splitter_.spans_in(*read).size() == 1)) return read;
    }
  }
  return std::nullopt;
}

}  // namespace cooling::bus
