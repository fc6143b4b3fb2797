// The recent course of one number, thinned so that it takes the same memory at any rate of polling.
#pragma once

#include "exporter/health/memo.hpp"

namespace cooling::health {

class Trace {
 public:
  // Keeps `length` of it, in about 40 samples.
  explicit Trace(Duration length) : length_(length) {}
  // Across a restart's gap, a jump would look like a steady rise.
  void remember(const Memo& memo) {
    if (!memo.is_for_restart()) memo.keep("samples", samples_);
  }

  void add(TimePoint now, double value);
  void clear() { samples_.clear(); }

  // How far back it reaches from its latest sample.
  Duration span() const { return samples_.empty() ? Duration{} : samples_.back().at - samples_.front().at; }
  std::optional<double> latest() const {
    return samples_.empty() ? std::nullopt : std::optional(samples_.back().value);
  }
  // The value so long before the latest, between its neighbours; the first for a time before that. It must have one.
  double before(Duration time) const;
  double rise(Duration time) const { return before({}) - before(time); }

 private:
  struct Sample {
    TimePoint at;
    double value = 0;
    void remember(const Memo& memo) {
      memo.keep("at", at);
      memo.keep("value", value);
    }
  };
  Duration length_;
  std::vector<Sample> samples_;
};

}  // namespace cooling::health
