// Which of a device's reads comes next: its cycles, its slow reads, and the search for what it refuses.
#pragma once

#include "drivers/bus/settings.hpp"
#include "drivers/bus/splitter.hpp"

namespace cooling::bus {

class Schedule {
 public:
  // A single point that the unit has turned out to refuse.
  using Report = std::function<void(const modbus::Read&, const modbus::Fault&)>;
  struct Planned {
    modbus::Read read;
    bool slow = false;
  };

  Schedule(const DeviceSettings& device, const modbus::LineSettings& line, const std::vector<map::Slot>& slots,
           Report report);
  // Keeps what has been found out, if the reads that were planned are the same, and says whether they are.
  bool take_over(const Schedule& earlier);

  // A cycle makes each read that is due. It may be empty, when the unit refuses them all.
  void begin_cycle(TimePoint now);
  bool in_cycle() const { return tasks_[cursor_].pending; }
  Planned current() const { return {tasks_[cursor_].read, tasks_[cursor_].slow}; }
  // It failed last time, and the unit has given no data since.
  bool current_is_suspect() const { return tasks_[cursor_].failures_until_refused > 0; }
  void skip();
  // The next cycle starts with the following read.
  void abandon_cycle();

  // Trials are reads outside the cycles: the pieces of a refused read, and now and then what was refused. Urgent ones
  // may bring back points that are missing for no fault of their own.
  TimePoint trial_at(bool urgent_only) const { return urgent_only ? urgent_trial_at_ : trial_at_; }
  Planned next_trial(TimePoint now) const;
  void postpone(const modbus::Read& trial, TimePoint until);

  // How a read of a cycle, or a trial, ended. `failed` says how many more failures would have it count as refused.
  void succeeded(const modbus::Read& read, TimePoint now);
  std::optional<unsigned> failed(const modbus::Read& read, const modbus::Reply& reply, TimePoint now);
  // The unit gave data, so whatever else has just failed did not fail because it is dead or busy.
  void gave_data(const modbus::Read& read, TimePoint now);
  // A read that is still polled has failed although the unit gave other data.
  bool suspects_a_refusal() const;
  void make_slow_reads_due(TimePoint now);
  // Everything is due again, and so is what was refused.
  void start_over(TimePoint now);

  // A short read that `suits`, of whole points, and if possible where nothing has failed.
  std::optional<modbus::Read> short_read(unsigned turn, const std::function<bool(const modbus::Read&)>& suits) const;

 private:
  // `replaced` is a planned read whose pieces follow it.
  enum class Standing : std::uint8_t { polled, untried, refused, replaced };
  struct Task {
    modbus::Read read;
    bool slow = false;
    Standing standing = Standing::polled;
    bool pending = false;
    TimePoint due;
    std::size_t origin = 0;  // the planned read that it is, or is a piece of
    unsigned family = 0;     // the pieces of one split share it; 0 for a planned read
    bool may_join = false;   // a sibling has failed, so the failure of their parent is explained without this one
    bool worked = false;
    unsigned failures = 0;                // in a row
    unsigned proven = 0;                  // of those, the ones after which the unit gave other data
    unsigned failures_until_refused = 0;  // while the last failure awaits that proof: how many it takes
    unsigned retries = 0;
    modbus::Fault fault;
  };
  std::size_t index_of(const modbus::Read& read) const;
  void split_refused(std::size_t index, bool outright, TimePoint now);
  void retry_later(Task& task, TimePoint now) const;
  void join_pieces();
  void erase(std::size_t first, std::size_t end);
  static bool is_trial(const Task& task) {
    return task.standing != Standing::polled && task.failures_until_refused == 0;
  }
  static bool is_urgent(const Task& task);
  void find_next_reads();

  const DeviceSettings& device_;
  Splitter splitter_;
  Report report_;
  std::vector<map::PlannedRead> plan_;
  std::vector<Task> tasks_;
  std::size_t cursor_ = 0;
  unsigned families_ = 0;
  TimePoint trial_at_ = TimePoint::max();
  TimePoint urgent_trial_at_ = TimePoint::max();
};

}  // namespace cooling::bus
