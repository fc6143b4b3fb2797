// What stands between a master and a simulated line: a Modbus TCP gateway that converts, a serial server that passes
// bytes on, or a plain serial port. It has one master at a time. Like the line, it does no I/O and reads no clock.
#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "drivers/modbus/port.hpp"
#include "drivers/sim/other_master.hpp"

namespace cooling::sim {

// When the gateway closes a connection.
enum class Closing : std::uint8_t { never, at_once, on_request, after_reply, idle, too_soon };
inline constexpr std::array closing_names{"never", "at_once", "on_request", "after_reply", "idle", "too_soon"};

// What becomes of a request that arrives while another is on the line.
enum class Overlap : std::uint8_t { queue, busy, drop };
inline constexpr std::array overlap_names{"queue", "busy", "drop"};

// Which frame from the line is taken for the reply. None of them can tell a late reply from the right one.
enum class Pairing : std::uint8_t {
  matched,  // the first with the request's unit and function
  any,      // the first, and it goes to whoever is connected by then
  buffered  // the oldest not yet passed on, so one late reply shifts all that follow until the next connection
};
inline constexpr std::array pairing_names{"matched", "any", "buffered"};

// What is wrong with the header of its replies.
enum class Mbap : std::uint8_t {
  right,
  zero_id,
  swapped_id,
  previous_id,
  protocol,
  short_length,
  long_length,
  crc,
  unit
};
inline constexpr std::array mbap_names{"right",        "zero_id",     "swapped_id", "previous_id", "protocol",
                                       "short_length", "long_length", "crc",        "unit"};

struct GatewayHabits {
  Closing closes = Closing::never;
  Duration close_time{};     // after the reply, of idleness, or within which a request after a reply is too soon
  unsigned close_count = 1;  // of the reply after which it closes
  bool one_client = false;   // a second one is turned away; otherwise it replaces the first
  Duration delay{};          // of everything on its way to the master

  // The rest is for a converting gateway.
  std::optional<Duration> wait;    // for a reply to begin; without it 200 ms, or as long as a reply is on its way
  std::uint8_t timeout_code = 11;  // its exception when none came; 0 to say nothing
  std::uint8_t stuck_code = 0;     // it answers every request with this exception itself
  Overlap overlap = Overlap::queue;
  Pairing pairing = Pairing::matched;
  Mbap mbap = Mbap::right;
};

class Gateway {
 public:
  Gateway(Line& line, modbus::Transport transport);

  Line& line() { return line_; }
  // Its time passes with the gateway's.
  OtherMaster& other_master() { return other_master_; }
  bool converts() const { return converts_; }

  // False when the master is turned away: its connection is closed at once.
  bool connect(TimePoint now);
  // Ends the connection from either side. The line goes on with what it was doing.
  void disconnect();
  bool connected() const { return connected_; }
  std::uint64_t connections() const { return connections_; }
  // This connection stays open and passes nothing any more. The next one works.
  void mute() { mute_ = true; }

  // Bytes from the master, in any pieces.
  void hear(modbus::ByteView bytes, TimePoint now);
  // When `take` is next worth calling. It may then give nothing.
  std::optional<TimePoint> next_event() const;
  // Lets time pass, and gives the bytes that have reached the master. The connection may have ended after them.
  modbus::Bytes take(TimePoint now);

  GatewayHabits habits;
  // Sees each Modbus TCP request as it arrives. The line's own hook sees RTU requests.
  std::function<void(TimePoint, modbus::ByteView)> on_request;

 private:
  struct Job {
    modbus::Request request;
    std::uint16_t transaction = 0;
    std::uint64_t connection = 0;
    std::optional<TimePoint> deadline;  // once it is on the line
  };

  void advance(TimePoint now);
  std::optional<TimePoint> next_step() const;
  void step(TimePoint now);
  TimePoint line_quiet_at() const;
  void admit(Job job, TimePoint now);
  void take_burst(TimePoint now);
  void forward(TimePoint now);
  void give_up(TimePoint now);
  void finish(const modbus::Bytes& message, TimePoint now);
  void answer(const Job& job, modbus::Bytes message, TimePoint now);
  void pass_on(modbus::ByteView bytes, TimePoint now);
  void reply_ended(TimePoint now);
  std::optional<TimePoint> closing_due() const;

  Line& line_;
  OtherMaster other_master_;
  bool converts_;
  bool connected_ = false;
  bool mute_ = false;
  std::uint64_t connections_ = 0;
  std::optional<TimePoint> closes_at_;  // it has closed, and the master learns of it then
  unsigned replies_ = 0;                // on this connection
  TimePoint last_counted_reply_;
  TimePoint last_passed_on_;
  TimePoint last_use_;
  TimePoint now_;
  modbus::Bytes from_master_;
  Wire to_master_;
  std::deque<Job> jobs_;  // the first is on the line, or next to go
  modbus::Bytes burst_;   // from the line, since its last silence
  TimePoint last_sound_;
  std::deque<modbus::Bytes> buffered_;
  std::uint16_t previous_transaction_ = 0;
};

}  // namespace cooling::sim
