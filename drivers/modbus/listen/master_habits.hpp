// What another master usually asks, in which order and how often. If a reply and the next request are both lost without
// a trace, the reply after them seems to answer the wrong request. The break in the master's order gives that away.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "drivers/modbus/listen/round_meter.hpp"

namespace cooling::modbus {

// The last few of something.
template <class Value, std::size_t Size>
class Recent {
 public:
  void add(const Value& value) { values_.at(added_++ % Size) = value; }
  std::span<const Value> values() const { return std::span(values_).first(std::min(added_, Size)); }

 private:
  std::array<Value, Size> values_{};
  std::size_t added_ = 0;
};

// Names a request. Twins, which are requests whose replies look alike, sort next to each other.
using RequestKey = std::uint64_t;
RequestKey key_of(const Request& request);
inline bool replies_look_alike(RequestKey one, RequestKey other) { return one >> 32U == other >> 32U; }

// What came on the line before a request, and after its reply.
struct Neighbours {
  static constexpr RequestKey pause = 0;
  static constexpr RequestKey junk = 1;
  RequestKey before = pause;
  RequestKey after = pause;
  bool operator==(const Neighbours&) const = default;
};

class MasterHabits {
 public:
  // Requests beyond this many different ones are not remembered, and no reply counts for them.
  static constexpr std::size_t most_requests = 20000;

  struct Frequency {
    unsigned hearings = 0;          // not counting retries and quick repeats
    std::optional<Duration> round;  // from one to the next
    TimePoint learning_until;
  };
  Frequency asked(const Request& request, RequestKey before, bool follows_at_once, TimePoint at);
  // Gives how many times in a row it has now gone unanswered.
  unsigned unanswered(const Request& request);
  void answered(const Request& request);

  // Whether the reply to a read cannot be a twin's. `slow`: it took the unit unusually long.
  bool is_own_reply(const Request& request, const Bytes& data, Neighbours neighbours, bool slow);
  // Whether the data is what was last believed of this read. That says nothing new, so it is true only twice running.
  bool is_unchanged(const Request& request, const Bytes& data);
  // Whether the data is nearer to what was last believed of the twin than of this read.
  bool resembles_twin(RequestKey key, RequestKey twin, const Bytes& data) const;

 private:
  struct Habit {
    TimePoint asked_at;
    TimePoint first_asked_at;
    TimePoint counted_at;  // its last hearing
    RoundMeter meter;
    Recent<Neighbours, 5> neighbours;
    RequestKey follows = Neighbours::pause;
    bool follows_always = false;  // and not only in some rounds
    RequestKey last_after = Neighbours::pause;
    unsigned same_after = 0;  // how often in a row that came after the reply
    unsigned hearings = 0;
    unsigned last_run = 0;   // the same, of the one before it
    unsigned extra_run = 0;  // that it now takes to make a habit
    unsigned unanswered = 0;
    unsigned only_unchanged = 0;
    Bytes last_heard;
    std::vector<int> reach;  // by word: how far from that its recent steps could take it
    Bytes last_believed;
  };
  using Habits = std::map<RequestKey, Habit>;
  void note_follower(Habit& habit, RequestKey after);
  static void note_data(Habit& habit, const Bytes& data);
  static std::optional<int> step_within_reach(const Habit& habit, const Bytes& data);
  bool moves_on_as_no_twin_does(RequestKey key, const Bytes& data) const;
  bool has_twin(Habits::const_iterator habit) const;
  bool may_be_skipped_twins(RequestKey key, const Bytes& data, RequestKey after) const;

  Habits habits_;
  TimePoint swept_at_;
};

}  // namespace cooling::modbus
