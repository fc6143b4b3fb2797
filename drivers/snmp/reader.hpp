// Reads objects and tables through a channel, and learns what the agent cannot take. docs/snmp.md has the rules.
#pragma once

#include <deque>

#include "drivers/snmp/channel.hpp"

namespace cooling::snmp {

struct Habits {
  std::size_t most_objects = 32;  // in one request
  bool bulk = true;
  bool slow_misses = false;  // it takes long to say that it lacks an object
};

struct WalkLimits {
  std::size_t rows = 0;
  Duration time{};
};

struct Walk {
  Objects rows;  // by their index
  bool whole = false;
};

class Reader {
 public:
  Reader(Channel& channel, Habits habits, Duration timeout);

  // A round is one reading of a unit. Once the agent is lost, or has been silent too often, the round asks no more.
  void begin_round();
  // One short request, which any agent answers.
  bool probe();
  // In the order given. An object that could not be read is not in the result.
  Objects get(const std::vector<Oid>& oids);
  Walk walk(const Oid& root, WalkLimits limits);

  // Why the agent could not be reached in this round.
  const std::optional<Reply>& lost() const { return lost_; }
  // The last failure in this round of a request that reached it.
  const std::optional<Reply>& refusal() const { return refusal_; }
  TimePoint now() const { return channel_.now(); }

 private:
  // An object that spoils a request. It is asked for alone, and ever less often.
  struct Suspect {
    TimePoint since;
    TimePoint due;
    bool absent = false;
  };
  bool is_over() const;
  Reply ask_once(const Request& request);
  Reply ask(const Request& request);
  void get_batch(std::deque<Oid>& wanted, Objects& found);
  void retry_suspects(const std::vector<Oid>& oids, Objects& found);
  void suspect(const Oid& oid, bool absent, Objects& found);
  void shrink(std::size_t failed_size);
  void forget();

  Channel& channel_;
  Habits habits_;
  Duration timeout_;
  std::size_t batch_size_;
  bool bulk_;
  TimePoint learned_at_;
  std::map<Oid, Suspect> suspects_;
  std::optional<Reply> lost_;
  std::optional<Reply> refusal_;
  unsigned silences_ = 0;  // in this round, of an agent that answers the probe
};

}  // namespace cooling::snmp
