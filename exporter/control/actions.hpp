// What the sequencer asks the outside world to do. Devices are those of the configuration in force.
#pragma once

#include <variant>

#include "drivers/bus/request.hpp"
#include "exporter/control/write.hpp"

namespace cooling::control::action {

// Ends in `Sequencer::read`.
struct Read {
  enum class Source : std::uint8_t {
    bus,
    bus_unless_down,  // a unit that is down would only cost timeouts
    polls             // the latest snapshot, which costs the bus nothing
  };
  Ticket ticket = 0;
  const config::Device* device = nullptr;
  std::vector<std::size_t> points;
  Source source = Source::bus;
  TimePoint expires;
  bool urgent = true;
  bool keep_line = false;
};

// The `sending` line. Ends in `Sequencer::audited`.
struct Audit {
  Ticket ticket = 0;
  Write write;
};

// Asks `Sequencer::may_send` right before the first frame, and ends in `Sequencer::sent`.
struct Send {
  Ticket ticket = 0;
  const config::Device* device = nullptr;
  std::vector<modbus::Request> frames;
  TimePoint expires;
};

// No frame follows the read that kept the line.
struct Release {
  const config::Device* device = nullptr;
};

// The `result` line, and then the answer.
struct Answer {
  Write write;
  Outcome outcome;
  bool audited = true;  // false for a request that a full queue turned away
};

// The `settled` line: after the answer to this write, its unit was seen to have stopped or to have been told "on".
struct Settled {
  std::string id;
  UnitId unit;
  std::string device;
  std::string point;
};

using Action = std::variant<Read, Audit, Send, Release, Answer, Settled>;

}  // namespace cooling::control::action
