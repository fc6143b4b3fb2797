// One unit as a listener sees it: the values that the other master asks for, and whether it is asked and answers.
#pragma once

#include <utility>

#include "drivers/bus/listen/rhythm.hpp"
#include "drivers/bus/readings.hpp"
#include "drivers/bus/settings.hpp"
#include "drivers/modbus/listen/stream_pairing.hpp"

namespace cooling::bus {

class OverheardUnit {
 public:
  OverheardUnit(const DeviceSettings& settings, const BusSettings& bus, TimePoint now);
  // Of the same name, address and map.
  void take_over(const OverheardUnit& earlier, TimePoint now);

  const DeviceSettings& settings() const { return settings_; }

  void hear_read(const modbus::Overheard& exchange);
  void count_write(const std::string& point);
  void follow_link(const modbus::Fault& link, TimePoint now);
  // `master` is why no request is heard on the bus at all, if none is.
  void keep_time(TimePoint now, const modbus::Fault& master);

  // Whether anything has changed since the last call.
  bool take_change() { return std::exchange(changed_, false); }
  std::shared_ptr<const DeviceSnapshot> snapshot() const;

 private:
  struct State {
    DeviceSnapshot shown;
    Rhythm rhythm;
    TimePoint listening_since;
    std::optional<TimePoint> asked_at;
    std::optional<TimePoint> data_at;
    unsigned without_data = 0;  // exchanges in a row
    unsigned rounds = 0;
    modbus::Fault last_fault;
    std::vector<TimePoint> asked_until;  // by point: it counts as one that the master asks for
    std::vector<bool> unasked;           // by point, once the master has made a whole round
    bool link_down = false;
    bool down_logged = false;
    bool lateness_logged = false;
  };
  Duration max_age(std::optional<Duration> round) const;
  bool is_too_early_to_call_down(TimePoint now) const;
  void note_asked(const modbus::Read& read, TimePoint at);
  void find_unasked(TimePoint now);
  void hear_data(const modbus::Overheard& exchange, const modbus::Read& read);
  void hear_failure(const modbus::Overheard& exchange);
  void go_down(const modbus::Fault& cause, bool own_fault);

  const DeviceSettings& settings_;
  const BusSettings& bus_;
  Readings readings_;
  State state_;
  bool changed_ = true;
};

}  // namespace cooling::bus
