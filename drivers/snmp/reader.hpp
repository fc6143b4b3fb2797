// Reads objects and tables through a channel, and learns what the agent cannot take. docs/bus.md has the rules.
#pragma once

#include <deque>
#include <set>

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
  // A slow agent is asked for this one often, even if it has never had it.
  void expect(const Oid& oid) { expected_.insert(oid); }
  // Whether a slow agent has objects left to try in later rounds.
  bool has_put_off() const { return put_off_; }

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
    bool untried = false;          // of a slow agent: to be asked for at the first chance
    std::optional<Reply> refusal;  // the last one, unless it is absent
  };
  bool is_over() const;
  Reply ask_once(const Request& request);
  Reply ask(const Request& request);
  void get_batch(std::deque<Oid>& wanted, Objects& found);
  void get_unsuspected(const std::vector<Oid>& oids, Objects& found);
  std::vector<Oid> due_suspects(const std::vector<Oid>& oids) const;
  // True if one is mended, so that the others are worth another try.
  bool retry_suspects(const std::vector<Oid>& oids, Objects& found);
  void suspect(const Oid& oid, const Reply& reply);
  void pardon_suspects();
  void shrink(std::size_t failed_size);
  void forget();

  Channel& channel_;
  Habits habits_;
  Duration timeout_;
  std::size_t batch_size_;
  bool bulk_;
  TimePoint learned_at_;
  std::map<Oid, Suspect> suspects_;
  // These five are for `slow_misses`.
  std::set<Oid> served_;
  std::set<Oid> expected_;
  TimePoint last_turn_;             // of the objects that it has never had
  bool has_missed_slowly_ = false;  // in this round
  bool put_off_ = false;
  std::optional<Reply> lost_;
  std::optional<Reply> refusal_;
  unsigned silences_ = 0;  // in this round, of an agent that answers the probe
};

}  // namespace cooling::snmp
