// Modbus requests, and their spelling on the wire.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cooling::modbus {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

enum class Table : std::uint8_t { coil, discrete, input, holding };

enum class Function : std::uint8_t {
  read_coils = 1,
  read_discrete_inputs = 2,
  read_holding_registers = 3,
  read_input_registers = 4,
  write_coil = 5,
  write_register = 6,
  write_coils = 15,
  write_registers = 16,
};

// Set in a reply's function code when the unit refuses.
constexpr std::uint8_t exception_flag = 0x80;
constexpr std::size_t mbap_header_size = 6;
constexpr std::size_t largest_frame = 260;

// A run of registers or bits in one table.
struct Read {
  Table table = Table::holding;
  std::uint16_t address = 0;
  std::uint16_t count = 1;
  bool operator==(const Read&) const = default;
};

struct Request {
  std::uint8_t unit = 1;
  Function function = Function::read_holding_registers;
  std::uint16_t address = 0;
  std::uint16_t count = 1;
  Bytes data;  // what a write stores
  bool operator==(const Request&) const = default;
};

std::string_view name(Table table);
bool holds_bits(Table table);
bool is_write(Function function);
Table table_of(Function function);
Request read_request(std::uint8_t unit, const Read& read);

// The data bytes in the reply to a read.
std::size_t data_size(const Read& read);

// A message is a frame less its envelope: the unit's address, the function and its fields.
Bytes message(const Request& request);
std::optional<Request> parse_request(ByteView message);

// How a normal reply's message begins, and how long it is.
Bytes reply_prefix(const Request& request);
std::size_t reply_size(const Request& request);

std::uint16_t crc16(ByteView bytes);
Bytes rtu_frame(Bytes message);
bool crc_fits(ByteView frame);
Bytes mbap_frame(std::uint16_t transaction, ByteView message);

std::uint16_t word_at(ByteView bytes, std::size_t offset);
void append_word(Bytes& bytes, std::uint16_t word);

// "01 03 61 00"
std::string to_hex(ByteView bytes);
std::optional<Bytes> from_hex(std::string_view text);

}  // namespace cooling::modbus
