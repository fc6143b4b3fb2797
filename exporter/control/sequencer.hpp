// The one owner of all writes: a state machine without threads, I/O or a clock. Tell it the time and an event, then
// take the actions that follow. docs/writes.md states what it promises.
#pragma once

#include <list>

#include "exporter/control/actions.hpp"
#include "exporter/control/guards.hpp"
#include "exporter/control/interlocks.hpp"
#include "exporter/control/read_back.hpp"

namespace cooling::control {

class Sequencer {
 public:
  static constexpr std::size_t most_writes_a_unit = 64;

  explicit Sequencer(std::shared_ptr<const config::Config> config, std::size_t queue_limit = most_writes_a_unit);
  Sequencer(const Sequencer&) = delete;
  Sequencer& operator=(const Sequencer&) = delete;

  // Events. One with a ticket that is no longer awaited changes nothing.
  void advance(TimePoint now, std::time_t wall_clock);
  void request(std::string id, WriteRequest request);
  void read(Ticket ticket, const Reading& reading);
  void audited(Ticket ticket, const std::optional<std::string>& failure);
  // The line is free. True commits the write; false has answered it, or sent it back.
  bool may_send(Ticket ticket);
  void sent(Ticket ticket, const bus::RequestResult& result);
  void reload(std::shared_ptr<const config::Config> config);
  // Refuses every write to these devices that has not gone out.
  void set_maintenance(InMaintenance devices);
  // Takes what the audit log gave back, before the first write is admitted.
  // Unless it is `whole`, an "off" in an interlock waits for `add_older_offs`.
  void restore(History history, bool whole = true);
  void add_older_offs(History history);
  // Answers every write but one whose frame is on the wire, and takes no more.
  void stop();

  std::vector<action::Action> take_actions();
  // When to advance at the latest; `TimePoint::max()` when only an event can change anything.
  TimePoint next_time() const;
  bool is_idle() const { return queues_.empty(); }

 private:
  // How often the polls are looked at for units that may still stop.
  static constexpr Duration watch_interval = std::chrono::seconds(1);

  enum class Stage : std::uint8_t { waiting, reading_member, reading, auditing, cleared, on_wire, reading_back };

  struct Job {
    Write write;
    PointHistory* history = nullptr;
    Stage stage = Stage::waiting;
    Ticket ticket = 0;  // what it waits for; while reading back, the end of its frame
    Ticket since = 0;   // its guards count only readings asked for after this
    TimePoint expires = TimePoint::max();
    TimePoint due;  // of its next read
    std::string last_failure;
    int failed_reads = 0;
    bool stepped_aside = false;  // an "on" that may not be sent until the unit has stopped
    bool confirmed_before = false;
    bool changes = false;
    std::optional<ReadBack> read_back;

    const Order& order() const { return *write.order; }
    bool is_on() const { return order().switches_on() && !order().dry_run; }
    bool has_gone_out() const { return stage >= Stage::on_wire; }
    bool has_turn() const { return stage != Stage::waiting && stage != Stage::reading_back; }
  };
  using Jobs = std::list<Job>;

  // A unit's unanswered writes, in the order of their arrival. At most one has the turn.
  struct Queue {
    Jobs jobs;
    Ticket read_back = 0;  // the one read that is under way for those that were sent
  };
  struct Place {
    Queue* queue = nullptr;
    Jobs::iterator job;
  };

  struct AwaitedRead {
    const config::Device* device = nullptr;
    std::size_t point = 0;
    PointHistory* history = nullptr;
    TimePoint asked;
    bool fresh = true;
    bool with_alarms = false;
  };

  // The queues.
  std::optional<Outcome> admit_anew(Write& write) const;
  std::optional<Outcome> check_maintenance(const Write& write) const;
  bool make_room(Queue& queue, const Job& arrival);
  void start_over(Queue& queue, Jobs::iterator job);
  std::optional<Place> find(Ticket ticket, Stage stage);
  void expire(Queue& queue);
  void give_up_turn(Job& job);
  void finish(Queue& queue, Jobs::iterator job, Outcome outcome);
  static Duration longest_wait(const Job& job);

  // From a write's turn to the wire.
  void begin_next(Queue& queue);
  void read_next(Job& job);
  void read_failed(Queue& queue, Jobs::iterator job, const Reading& reading);
  void decide(Queue& queue, Jobs::iterator job, const source::Values& values);
  void withhold_on(Queue& queue, Jobs::iterator job, const std::string& words);
  std::optional<Outcome> check_guards(const Job& job);
  Situation situation(const Job& job) { return {*config_, history_, maintenance_, now_, job.since}; }
  void note_frame(Job& job, bool refused, bool acknowledged);
  void end_overtaken(Queue& queue, Jobs::iterator later);

  // Reads, and what they show of the writes that were sent.
  Ticket ask(action::Read read, std::size_t point);
  void update_history(const AwaitedRead& awaited, Ticket ticket, const Reading& reading);
  void read_back_next(Queue& queue);
  void take_read_back(Queue& queue, const AwaitedRead& awaited, Ticket ticket, const Reading& reading);
  void watch_pending_offs();
  const config::Device* device_to_read_back(const Job& job) const;

  std::shared_ptr<const config::Config> config_;
  std::size_t queue_limit_;
  TimePoint now_;
  std::time_t wall_clock_ = 0;
  Ticket last_ticket_ = 0;
  bool stopped_ = false;
  bool expects_older_offs_ = false;
  History history_;
  InMaintenance maintenance_;
  std::map<UnitId, Queue> queues_;
  std::map<Ticket, AwaitedRead> reads_;
  TimePoint next_watch_ = TimePoint::max();
  std::vector<action::Action> actions_;
};

}  // namespace cooling::control
