// Whether a unit that has missed a reply now answers an earlier request each time, as one with a queue does. Where the
// master's reads are of one length, no timing and no pause shows that. Only the data does, by resembling what this read
// or the earlier one gave before.
#pragma once

#include <deque>
#include <map>

#include "drivers/modbus/listen/master_habits.hpp"

namespace cooling::modbus {

class ReplyLag {
 public:
  // At the end of each exchange, but for a read that the unit never answers.
  void note_exchange(RequestKey key, bool reply_missed);

  enum class Sign : std::uint8_t { own, proven_own, maybe_earlier };
  // Whose reply this may be. `proven_own`: it has just shown that the unit is in step.
  Sign weigh(RequestKey key, const Bytes& data);
  void remember(RequestKey key, const Bytes& data, bool believed);

 private:
  static constexpr std::size_t longest_lag = 8;
  struct Read {
    Bytes data;
    unsigned rounds_since_miss = 0;
  };
  bool is_suspected() const;
  void follow_drift(RequestKey key, const Bytes& data);
  int resemblance(const Bytes& data, RequestKey own, RequestKey earlier) const;

  // By the lag less one, while it is possible: how many more replies spoke for it than against it.
  std::array<std::optional<int>, longest_lag> evidence_{};
  std::deque<RequestKey> asked_;  // the latest first
  std::map<RequestKey, Read> reads_;
};

}  // namespace cooling::modbus
