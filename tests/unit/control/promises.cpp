#include "tests/unit/control/promises.hpp"

#include <fmt/format.h>

#include <set>

namespace cooling::control::model {
namespace {

bool shows(const Wish& wish, const source::Values& values, Make make) {
  if (wish.point == setpoint) return values[setpoint]->value == wish.value;
  if (make == Make::stored_command && values[power]->value != wish.value) return false;
  return values[make == Make::state_only || make == Make::assumed_on ? unit_state : running]->value == wish.value;
}

}  // namespace

void Promises::expect(bool holds, int promise, std::size_t write, const char* otherwise) const {
  if (!holds && (promise == 1 || !miswired_))
    throw BrokenPromise(promise, fmt::format("write {} {}", write, otherwise));
}

std::size_t Promises::asked(const Wish& wish, const config::Config& config) {
  const std::array name{'u', static_cast<char>('0' + wish.name)};
  writes_.push_back({wish, config.device_index.at({name.data(), name.size()})});
  writes_.back().hindered = !is_allowed(writes_.back(), config);
  return writes_.size() - 1;
}

bool Promises::is_allowed(const Asked& write, const config::Config& config) const {
  const auto& device = config.devices[write.unit];
  return device.name[1] == static_cast<char>('0' + write.wish.name) && device.writable.contains(write.wish.point) &&
         config.writes->tokens.front().secret == secret && !in_maintenance_.at(write.wish.name);
}

void Promises::sending(std::size_t number, std::size_t unit, const modbus::Request& frame,
                       const config::Config& config) {
  auto& write = writes_[number];
  if (miswired_) write.unit = unit;
  expect(frame.unit == write.unit + 1 && frame.address == write.wish.point && frame.data.at(1) == write.wish.value, 2,
         number, "got another frame than was asked for");
  expect(is_allowed(write, config) && !write.wish.dry_run, 2, number, "was sent without a permission in force");
  expect(write.logged, 2, number, "was sent without an audit line");
  expect(!write.sent, 2, number, "was sent twice");
  expect(!write.over, 3, number, "was sent after its answer");
  const auto same_point = [&](const Asked& other) {
    return other.sent && other.unit == write.unit && other.wish.point == write.wish.point;
  };
  expect(write.is_on() || std::ranges::count_if(writes_, same_point) < static_cast<int>(writes_an_hour), 2, number,
         "was sent beyond the rate limit");
  const bool assumed = room_[write.unit].make == Make::assumed_on && write.is_on();
  expect(!assumed || write.seen_stopped, 2, number, "was sent to a running unit whose map forbids that");
  if (write.wish.point == power && write.wish.value == 0) check_interlocks(write, config);
  // An "on" that has to wait for its unit to stop lets writes to other points pass.
  write.out_of_order = std::any_of(writes_.begin() + static_cast<std::ptrdiff_t>(number), writes_.end(), [&](auto& w) {
    return assumed ? same_point(w) && !w.refused : w.sent && w.unit == write.unit;
  });
  write.sent = true;
  write.refused = room_[write.unit].habit == Habit::refuse;
}

// A unit that a fault or its panel stopped after the "off" was asked for is not our doing.
void Promises::check_interlocks(const Asked& write, const config::Config& config) const {
  for (const auto& interlock : config.writes->interlocks) {
    std::set<std::size_t> left;
    bool is_member = false;
    for (const auto& member : interlock.members) {
      const auto unit = wiring.at(member.device);
      const auto name = static_cast<std::size_t>(member.name[1] - '0');
      is_member = is_member || unit == write.unit;
      if (unit != write.unit && write.could_count.at(unit) && !in_maintenance_.at(name)) left.insert(unit);
    }
    expect(!is_member || left.size() >= interlock.min_running, 1, static_cast<std::size_t>(&write - writes_.data()),
           "took an interlock below min_running");
  }
}

void Promises::taken(std::size_t number) {
  auto& write = writes_[number];
  write.taken = true;
  if (write.wish.point != power || write.wish.value != 0) return;
  for (auto& other : writes_) other.could_count.at(write.unit) = false;
}

void Promises::was_read(std::size_t unit, const source::Values& values) {
  const bool faulty = values[unit_state]->value == 2;
  for (auto& write : writes_) {
    if (write.over || write.unit != unit) continue;
    write.seen_last = shows(write.wish, values, room_[unit].make);
    write.seen_after = write.sent && write.seen_last;
    write.met_a_fault = write.met_a_fault || (write.seen_after && faulty);
    (values[running]->value == 0 ? write.seen_stopped : write.seen_running) = true;
  }
}

void Promises::answered(const action::Answer& answer) {
  const auto number = std::stoul(answer.write.id);
  auto& write = writes_[number];
  const auto result = answer.outcome.result;
  expect(!write.over, 3, number, "was answered twice");
  const bool says_sent = result != Result::unavailable && result != Result::rejected && result != Result::unchanged &&
                         result != Result::dry_run;
  expect(says_sent == write.sent && answer.write.sent == write.sent, 3, number, "does not say whether it was sent");
  expect(result != Result::verified || write.seen_after, 3, number, "is verified, and was not read back");
  expect(result != Result::unchanged || write.seen_last, 3, number, "is unchanged, and was not read so");
  expect(result != Result::mismatch || !write.seen_last, 3, number, "is a mismatch, and was read back");
  expect(result != Result::refused || write.refused, 3, number, "is refused, and the unit did not say so");
  expect(result != Result::acknowledged || !write.refused, 3, number, "is acknowledged, and the unit refused it");
  const bool withheld = room_[write.unit].make == Make::assumed_on && write.seen_running;
  expect(
      !write.is_on() || write.sent || result == Result::unchanged || write.hindered || withheld || is_repeated(number),
      5, number, "is an \"on\" for an answering unit, and was turned away");
  write.over = true;
  write.succeeded = answer.outcome.status == 200 && !write.wish.dry_run;
}

// A later request for the same point has taken its place.
bool Promises::is_repeated(std::size_t number) const {
  const auto& write = writes_[number];
  const bool assumed = room_[write.unit].make == Make::assumed_on;
  return std::any_of(writes_.begin() + static_cast<std::ptrdiff_t>(number) + 1, writes_.end(), [&](const Asked& later) {
    return later.unit == write.unit && (later.is_on() || (assumed && later.wish.point == power));
  });
}

void Promises::crashed() {
  for (auto& write : writes_) write.over = true;
}

void Promises::touched_at_panel(std::size_t unit) {
  for (auto& write : writes_)
    write.void_by_panel = write.void_by_panel || (write.unit == unit && write.wish.point == power);
}

void Promises::step(const config::Config& config, bool disk_full, bool idle) {
  for (std::size_t number = 0; number < writes_.size(); ++number) {
    auto& write = writes_[number];
    if (write.over || write.sent) continue;
    for (std::size_t unit = 0; unit < units; ++unit)
      write.could_count.at(unit) = write.could_count.at(unit) || room_.at(unit).keeps_cooling();
    if (!write.is_on()) continue;
    write.hindered = write.hindered || disk_full || room_[write.unit].silent || !is_allowed(write, config);
    expect(!idle || may_wait(number), 5, number, "is an \"on\", and waits while there is nothing else to do");
  }
}

bool Promises::may_wait(std::size_t number) const { return room_[writes_[number].unit].make == Make::assumed_on; }

void Promises::all_quiet() const {
  for (std::size_t unit = 0; unit < units; ++unit) {
    check_outcome(unit, power);
    check_outcome(unit, setpoint);
  }
  for (std::size_t number = 0; number < writes_.size(); ++number) {
    expect(writes_[number].over, 5, number, "never got its answer");
    expect(!writes_[number].out_of_order, 4, number, "went out after a later write to its unit");
  }
}

// A later write that was sent and got no 200 may have taken effect too, as its answer says.
void Promises::check_outcome(std::size_t unit, Point point) const {
  const auto actual = room_[unit].actual(point);
  for (auto number = writes_.size(); number-- > 0;) {
    const auto& write = writes_[number];
    if (write.unit != unit || write.wish.point != point) continue;
    if (write.void_by_panel || (write.taken && write.wish.value == actual)) return;
    if (!write.succeeded) continue;
    // Where a fault reads as off, one that strikes at that moment confirms an "off" that the unit did not obey.
    const bool fooled = room_[unit].make == Make::always_off && point == power && write.met_a_fault && !write.taken;
    const bool obedient = room_[unit].habit != Habit::deaf && !fooled;
    expect(!obedient || write.wish.value == actual, 4, number,
           "was the last to get a 200, and the unit ends otherwise");
    return;
  }
}

}  // namespace cooling::control::model
