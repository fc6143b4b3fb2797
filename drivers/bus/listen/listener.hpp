// Takes a poller's place on a bus that has another master. It holds only the receiving side of the link, so it cannot
// send. It takes its time from the link, so tests run it on a fake clock.
#pragma once

#include "drivers/bus/link_state.hpp"
#include "drivers/bus/listen/overheard_writes.hpp"
#include "drivers/source/publisher.hpp"

namespace cooling::bus {

class Listener {
 public:
  Listener(BusSettings settings, modbus::Receiver& link, Observer observer = {});

  // Before the first step: goes on with what the listener of the same port has learnt of the master, and with each unit
  // whose name, address and map are unchanged.
  void take_over(const Listener& earlier, bool same_units);
  // One attempt to open the link, or one short wait for bytes.
  void step();

  // These may be called from any thread.
  const BusSettings& settings() const { return settings_; }
  BusSnapshot snapshot() const { return publisher_.snapshot(); }

 private:
  struct OtherMaster {
    Rhythm rhythm;
    TimePoint heard_at;
    modbus::StreamCounts counts;  // at that time
    modbus::Fault fault;
  };
  void open_link();
  void listen();
  void take(const modbus::Overheard& exchange);
  void watch_master(TimePoint now);
  Duration patience() const;
  void publish();

  const BusSettings settings_;
  modbus::Receiver& link_;
  Publisher publisher_;
  LinkState link_state_;
  modbus::StreamPairing pairing_;
  std::vector<OverheardUnit> units_;
  OverheardWrites writes_;
  OtherMaster master_;
  modbus::Bytes heard_;
  TimePoint opened_at_;
  TimePoint published_at_;
};

}  // namespace cooling::bus
