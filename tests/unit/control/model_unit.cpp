#include "tests/unit/control/model_unit.hpp"

namespace cooling::control::model {

void ModelUnit::live(TimePoint now) {
  while (!effects_.empty() && effects_.front().time <= now) {
    actual_.at(effects_.front().point) = effects_.front().value;
    effects_.erase(effects_.begin());
  }
}

bool ModelUnit::take(Point point, int value, TimePoint now) {
  if (silent || (habit != Habit::obey && habit != Habit::lose_reply)) return false;
  tell(point, value, now);
  return true;
}

void ModelUnit::tell(Point point, int value, TimePoint now) {
  told_.at(point) = value;
  if (pace == Pace::runs_on) std::erase_if(effects_, [&](const Effect& effect) { return effect.point == point; });
  const auto lag = pace == Pace::prompt ? Duration{} : pace == Pace::in_turn ? deadline / 2 : deadline * 5;
  effects_.push_back({now + lag, point, value});
  live(now);
}

void ModelUnit::set_tripped(bool tripped) {
  if (tripped == tripped_) return;
  tripped_ = tripped;
  std::erase_if(effects_, [](const Effect& effect) { return effect.point == power; });
  actual_[power] = told_[power];
}

// It starts at once, and runs on for its usual time after an "off".
void ModelUnit::panel(bool on, TimePoint now) {
  if (on) told_[power] = actual_[power] = 1;
  if (!on) tell(power, 0, now);
}

source::Values ModelUnit::values() const {
  const auto sample = [](int number) { return map::Sample{static_cast<double>(number), static_cast<double>(number)}; };
  source::Values values(6);
  if (make == Make::stored_command) values[power] = sample(told_[power]);
  // As in the manual's sample, where it is 0 on a running unit.
  if (make == Make::assumed_on) values[power] = sample(0);
  values[setpoint] = sample(actual_[setpoint]);
  values[unit_state] = sample(tripped_ && told_[power] == 1 ? 2 : runs() ? 1 : 0);
  values[running] = sample(runs() ? 1 : 0);
  values[fan_fault] = sample(broken ? 1 : 0);
  values[hot_room] = sample(1);
  return values;
}

}  // namespace cooling::control::model
