// How long it may take until another master asks again, from how often it has been heard to.
#pragma once

#include <algorithm>
#include <optional>

#include "drivers/modbus/listen/stream_pairing.hpp"

namespace cooling::bus {

// Three rounds. A quick master is given a few seconds, since one timeout of its own outlasts many of its rounds.
inline Duration three_rounds(std::optional<Duration> round) {
  using namespace std::chrono_literals;
  return round ? std::clamp<Duration>(3 * *round, 3s, 10min) : modbus::time_to_learn_a_round;
}

// Follows the most frequent of several requests.
class Rhythm {
 public:
  void heard(const modbus::Overheard& exchange) {
    if (learning_until_ == TimePoint{}) learning_until_ = exchange.learning_until;
    // A read that is new among known ones may so far have been heard only in quick repeats.
    if (!exchange.round || (round_ && exchange.at < exchange.learning_until && !is_learning(exchange.at))) return;
    if (round_ && *exchange.round > *round_ && exchange.at - measured_at_ < three_rounds(round_)) return;
    round_ = exchange.round;
    measured_at_ = exchange.at;
  }
  std::optional<Duration> round() const { return round_; }
  // Meanwhile a silence may be the master's usual rest.
  bool is_learning(TimePoint now) const { return now < learning_until_; }

 private:
  std::optional<Duration> round_;
  TimePoint measured_at_;
  TimePoint learning_until_;
};

}  // namespace cooling::bus
