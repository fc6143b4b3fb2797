// Reads one unit for a command that can wait for each answer, such as `read` or `scan`. It pairs replies and splits
// refused reads by the same rules as the poller.
#pragma once

#include "drivers/bus/splitter.hpp"
#include "drivers/modbus/master.hpp"

namespace cooling::bus {

// A master that can only read. Its calls may throw when the bus cannot be used any longer.
class ReadingLine {
 public:
  virtual ~ReadingLine() = default;
  virtual modbus::Reply read(std::uint8_t unit, const modbus::Read&, const modbus::Quirks&, Duration timeout) = 0;
  virtual void listen(Duration duration) = 0;
  virtual const modbus::Master& master() const = 0;
};

class Reader {
 public:
  struct Part {
    modbus::Read read;
    modbus::Reply reply;
    TimePoint time;
  };

  Reader(ReadingLine& line, std::uint8_t address, modbus::Quirks quirks, Duration timeout)
      : line_(line), address_(address), quirks_(std::move(quirks)), timeout_(timeout) {}

  // The reply to this very read, or the last failure of `tries`.
  modbus::Reply read(const modbus::Read& read, unsigned tries);
  // Makes the reads in order, splitting those that are refused. Once the unit seems dead, the rest share its last
  // failure.
  std::vector<Part> read_split(const std::vector<modbus::Read>& plan, const Splitter& splitter);
  // One exchange, whose reply shows only that the unit is there: it may be an earlier request's.
  modbus::Reply probe(const modbus::Read& read, Duration timeout);

  std::uint8_t address() const { return address_; }
  Duration timeout() const { return timeout_; }
  // The longest that the unit has taken to start answering.
  Duration slowest() const { return slowest_; }

 private:
  modbus::Reply exchange(const modbus::Read& read, Duration timeout);
  std::vector<Part> search(const std::vector<modbus::Read>& plan, const Splitter& splitter);
  bool is_refused(const std::vector<modbus::Read>& plan, const Part& part, const Splitter& splitter);
  bool gives_other_data(const std::vector<modbus::Read>& plan, const modbus::Read& failed, const Splitter& splitter);
  void outwait_late_replies(const modbus::Read& wanted);

  ReadingLine& line_;
  std::uint8_t address_;
  modbus::Quirks quirks_;
  Duration timeout_;
  std::optional<modbus::Read> longest_answered_;
  Duration slowest_{};
};

}  // namespace cooling::bus
