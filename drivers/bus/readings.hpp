// A device's latest values, and the rules by which a value becomes unknown.
#pragma once

#include "drivers/bus/glitches.hpp"
#include "drivers/bus/snapshot.hpp"
#include "drivers/map/layout.hpp"

namespace cooling::bus {

class Readings {
 public:
  explicit Readings(const map::Map& map);

  // Of the same map. No value begins to age later than `ages_by`.
  void take_over(const Readings& earlier, TimePoint ages_by);

  // Takes every point that lies whole in the read, whichever it was made for. The values begin to age after `lasts`,
  // and those of slow points later again by `slow_extra`. False if the data was no reading, and nothing was taken.
  bool accept(const modbus::Read& read, modbus::ByteView data, TimePoint now, Duration lasts = {},
              Duration slow_extra = {});
  // Removes the values that began to age before the cutoff, and counts them as unread. True if that changed anything.
  bool expire(TimePoint cutoff);
  void lose_all();
  // By point: nobody reads it, so the readings that it guards do not wait for it.
  void do_without_gates(std::vector<bool> unread) { unread_gates_ = std::move(unread); }

  const Values& values() const { return values_; }
  const std::vector<map::Slot>& slots() const { return slots_; }
  void fill(DeviceSnapshot& snapshot, bool down) const;

 private:
  struct Clock {
    std::vector<std::uint64_t> fields;
    std::vector<std::optional<TimePoint>> read_at;  // since the clock was last put together
    std::optional<std::pair<std::time_t, TimePoint>> last;
  };
  template <class Visit>
  void for_slots_in(const modbus::Read& read, Visit visit);
  bool doubts(const modbus::Read& read, modbus::ByteView data, TimePoint now);
  void assemble(std::size_t point, Clock& clock, TimePoint now);
  void apply_gates();

  const map::Map& map_;
  std::vector<map::Slot> slots_;
  std::vector<TimePoint> ages_from_;  // by slot; the end of time once it has expired
  TimePoint oldest_;                  // none of them is earlier
  Values values_;
  Glitches glitches_;
  std::vector<std::uint8_t> times_read_;
  std::map<std::size_t, std::uint64_t> left_out_;
  std::vector<bool> has_been_read_;
  std::vector<bool> was_raised_;
  std::vector<std::uint32_t> raised_;
  std::vector<std::size_t> gated_;
  std::vector<bool> unread_gates_;
  std::map<std::size_t, Clock> clocks_;
};

}  // namespace cooling::bus
