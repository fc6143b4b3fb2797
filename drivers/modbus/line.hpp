// The settings of a serial line, the times that follow from them, and how a unit departs from plain Modbus.
#pragma once

#include <array>
#include <chrono>

#include "drivers/modbus/frame.hpp"

namespace cooling {

using Duration = std::chrono::steady_clock::duration;
using TimePoint = std::chrono::steady_clock::time_point;

inline double seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

}  // namespace cooling

namespace cooling::modbus {

// libmodbus would turn any other rate into 9600 without a word.
inline constexpr std::array baud_rates{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400};

enum class Parity : std::uint8_t { none, even, odd };
inline constexpr std::array parity_names{"none", "even", "odd"};

struct LineSettings {
  int baud = 9600;
  Parity parity = Parity::none;
  int stop_bits = 1;
  bool rs485 = false;  // the kernel switches the driver's direction
  bool operator==(const LineSettings&) const = default;

  Duration wire_time(std::size_t bytes) const {
    const std::int64_t bits = 9 + stop_bits + (parity == Parity::none ? 0 : 1);
    return std::chrono::nanoseconds((static_cast<std::int64_t>(bytes) * bits * 1'000'000'000 + baud - 1) / baud);
  }

  // The silence that separates two frames.
  Duration frame_gap() const { return baud > 19200 ? std::chrono::microseconds(1750) : wire_time(7) / 2; }
};

struct Quirks {
  std::size_t sync_bytes = 0;       // follow each reply's CRC
  Duration silence{};               // on the line before each request
  Bytes error_bytes;                // sent bare, in place of an exception
  bool status_write_reply = false;  // function 06 is answered with a status word
  bool operator==(const Quirks&) const = default;
};

}  // namespace cooling::modbus
