// A simulated unit's registers, read and written by request or by point.
#pragma once

#include <unordered_map>

#include "drivers/map/layout.hpp"

namespace cooling::sim {

class Memory {
 public:
  explicit Memory(const map::Dialect& dialect) : dialect_(dialect) {}

  // What was never stored reads as zeros.
  modbus::Bytes read(const modbus::Read& extent) const;
  void write(const modbus::Read& extent, modbus::ByteView data);

  std::uint64_t get(const map::Point& point, const map::Location& location) const;
  void set(const map::Point& point, const map::Location& location, std::uint64_t bits);

 private:
  std::uint32_t first_cell(const modbus::Read& extent) const;

  const map::Dialect& dialect_;
  std::unordered_map<std::uint32_t, std::uint8_t> cells_;  // a bit or a byte each
};

}  // namespace cooling::sim
