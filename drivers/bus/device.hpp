// One unit as its bus's worker sees it: when it may be asked, and what to ask it.
#pragma once

#include <set>
#include <utility>

#include "drivers/bus/device_status.hpp"
#include "drivers/bus/schedule.hpp"
#include "drivers/bus/silences.hpp"

namespace cooling::bus {

class Device {
 public:
  // Makes one exchange with this unit.
  using Exchange = std::function<modbus::Reply(const modbus::Request&)>;
  using Now = std::function<TimePoint()>;

  Device(const DeviceSettings& settings, const BusSettings& bus, const modbus::Master& master,
         const Silences& silences);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  // Goes on with the values, counters and known refusals of the same unit before a reload.
  void take_over(const Device& earlier);

  const DeviceSettings& settings() const { return settings_; }
  const modbus::Quirks& quirks() const { return quirks_; }
  const Values& values() const { return status_.readings().values(); }
  Duration guard() const { return settings_.pace.guard.value_or(settings_.pace.timeout); }
  // What an unanswered request takes of the bus's time.
  Duration cost_of_silence() const;

  Reach reach() const { return status_.reach(); }
  bool is_only_probed() const { return reach() == Reach::only_probed; }
  bool is_behind() const { return !is_only_probed() && state_.late_cycles >= 2; }
  bool in_cycle() const { return !is_only_probed() && schedule_.in_cycle(); }
  TimePoint free_at() const { return state_.not_before; }
  TimePoint due_at() const { return state_.due; }
  TimePoint asked_at() const { return state_.asked_at; }
  TimePoint ready_at() const { return in_cycle() ? free_at() : std::max(due_at(), free_at()); }
  // When it next has a read to make that is likely to go unanswered.
  TimePoint probe_at(bool urgent_only) const;

  // Each makes at most one exchange. `poll`: the next read of its cycle. `probe`: a short read while it is down, and
  // otherwise the next step in the search for what it refuses; false if that was in vain.
  void poll(const Exchange& exchange);
  bool probe(const Exchange& exchange);
  // A step towards a reply to `read` that cannot be an old one. Gives the reply, or the failure that ended the attempt;
  // gives nothing when it is to be called again at `free_at`.
  std::optional<modbus::Reply> read_afresh(const modbus::Read& read, const Exchange& exchange);
  modbus::Reply write(const modbus::Request& request, const Exchange& exchange);
  std::vector<modbus::Read> reads_for(const std::vector<std::size_t>& points) const;

  void link_opened(TimePoint not_before);
  void link_failed(const modbus::Fault& cause);
  void poll_by(TimePoint time) { state_.due = std::min(state_.due, time); }
  // The bus was occupied during this time, and not by this unit's silence.
  void bus_was_busy(TimePoint from, TimePoint to);
  // Removes the values that have grown too old. The poller calls it at every step, whatever else happens.
  void keep_time(TimePoint now);

  bool take_change() { return status_.take_change(); }
  std::shared_ptr<const DeviceSnapshot> snapshot() const { return status_.snapshot(); }

 private:
  struct State {
    TimePoint asked_at;
    TimePoint due;
    TimePoint not_before;
    unsigned late_cycles = 0;
    unsigned turn = 0;                      // where short reads look; it moves on when one fails
    std::optional<modbus::Read> good_read;  // the last short read, if it worked
    bool detour_refused = false;            // a short read before the current one was
    bool may_search = false;                // its last read was answered, with data or an outright refusal
    bool refusal_needs_proof = false;       // for the unit to give any data
    bool probe_was_shifted = false;
    std::optional<TimePoint> excused_since;
    std::set<std::pair<modbus::Table, std::uint16_t>> reported_reads;
  };
  // Whether a miss counts towards the unit being down.
  enum class MissCounts : std::uint8_t { always, never, unless_excused };
  struct Asked {
    modbus::Reply reply;
    bool again = false;  // the failure was not the unit's, so the same is to be asked once more
    bool blank = false;  // the reply was zeros that are no reading
  };

  TimePoint now() const { return master_.now(); }
  modbus::Request request_for(const modbus::Read& read) const { return read_request(settings_.address, read); }
  modbus::Read any_short_read() const;
  std::optional<modbus::Read> unmistakable_read(const std::optional<modbus::Read>& other_than = {}) const;
  std::optional<modbus::Read> read_towards(const modbus::Read& wanted, bool may_repeat) const;
  void wait_to_be_clear(const modbus::Read& read);
  void begin_cycle();
  void go_on_with_cycle(const Exchange& exchange);
  bool probe_while_down(const Exchange& exchange);
  bool make_trial(const Exchange& exchange);
  Asked ask_short(const modbus::Read& read, const Exchange& exchange, MissCounts miss_counts);
  Asked ask_planned(const Schedule::Planned& planned, const Exchange& exchange, MissCounts miss_counts);

  Asked ask(const modbus::Read& read, const Exchange& exchange, MissCounts miss_counts, Duration slow_extra = {});
  bool is_excused(const modbus::Reply& reply);
  void count(const modbus::Request& request, const modbus::Reply& reply);
  void update_reach(const modbus::Reply& reply);

  const DeviceSettings& settings_;
  const BusSettings& bus_;
  const modbus::Master& master_;
  const Silences& silences_;
  modbus::Quirks quirks_;
  DeviceStatus status_;
  Schedule schedule_;
  State state_;
};

}  // namespace cooling::bus
