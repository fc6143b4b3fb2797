#include "exporter/cli/read/read.hpp"

#include <fmt/format.h>

#include "drivers/capture/capture.hpp"
#include "drivers/modbus/port_holders.hpp"
#include "exporter/cli/address_list.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/listening.hpp"
#include "exporter/cli/read/tables.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"
#include "exporter/commission/overheard_units.hpp"
#include "exporter/commission/verify.hpp"

namespace cooling::cli {
namespace {

using namespace std::chrono_literals;
using commission::BusLost;
using commission::ReadOnlyBus;
using ReadTable = std::function<Table()>;

// Without a map the silence that the unit needs is unknown. This is the longest of any shipped map.
constexpr Duration silence_without_map = 100ms;

// A shipped map says what its manual leaves open, but no register beyond the manual's is asked for.
Table with_other_readings(const ReadOptions& options, const map::Map& map, std::uint8_t address,
                          const commission::UnitReading& reading, bus::Reader* unit = nullptr) {
  const bool may_ask = !map.shipped && !commission::why_down(reading.blocks);
  return point_table(map, address, reading, other_readings(map, reading, may_ask ? unit : nullptr),
                     options.language == "zh");
}

void refuse_twins(const ReadOnlyBus& bus, std::uint8_t address) {
  if (bus.second_replies(address) == 0) return;
  throw BusLost(
      fmt::format("address {} answered one request twice: two units share it, or another master asks it too", address));
}

void print_advice(const ReadOptions& options, const ReadOnlyBus& bus, std::uint8_t address) {
  const auto port = port_of(options.connection);
  if (const auto other = other_user_of(port)) fmt::print(stderr, "note: {}\n", other->en());
  if (port.transport == modbus::Transport::tcp && bus.replies(address) == 0 && address != 0 && address != 255) {
    fmt::print(stderr,
               "note: a unit that has Modbus TCP itself, with no gateway, may answer only at --address 255 or 0\n");
  }
}

[[noreturn]] void watch(const ReadOptions& options, ReadOnlyBus& bus, std::uint8_t address, const ReadTable& take) {
  for (Table before;;) {
    const auto due = bus.now() + options.interval;
    auto table = take();
    if (!table.failure.empty()) {
      table.failure = bus.last_fault().en();
      // The connection itself may have gone mute.
      if (bus.heard().empty()) bus.hang_up();
    }
    refuse_twins(bus, address);
    print_output(options.json ? table.json + "\n" : changes_text(before, table));
    before = std::move(table);
    bus.listen(due - bus.now());
  }
}

int read_once(const ReadOptions& options, ReadOnlyBus& bus, std::uint8_t address, const ReadTable& take) {
  const auto table = take();
  // Sync bytes, or the reply of a second unit on this address, may still come. The port's next user must not get them.
  bus.listen(silence_without_map);
  refuse_twins(bus, address);
  if (options.json || table.failure.empty()) print_output(options.json ? table.json + "\n" : whole_text(table));
  if (bus.traffic().echo_heard)
    fmt::print(stderr, "note: this adapter echoes requests; set echo = true on its [[bus]]\n");
  if (!table.failure.empty()) {
    print_error(fmt::format("address {}: {}", address, bus.last_fault().en()));
    print_advice(options, bus, address);
  } else if (!table.good) {
    print_error(options.verify ? "the unit and the map do not agree in everything; see the lists above"
                               : "not everything could be read; see the remarks");
  }
  if (commission::needs_ids_ignored(bus.last_fault()))
    fmt::print(stderr, "note: the gateway puts wrong ids on its replies; if it always does, add --ignore-mbap-ids\n");
  return table.good ? 0 : 1;
}

// What the other master leaves out is no failure of the unit's.
int read_by_listening(const ReadOptions& options, Listening& listening, std::uint8_t address, const ReadTable& take) {
  fmt::print(stderr, "Waiting for the other master's rounds. Nothing is sent; Ctrl-C stops.\n");
  listening.listen_enough();
  for (Table before; options.watch && !listening.interrupted();
       listening.bus().listen(std::max<Duration>(options.interval, 100ms))) {
    listening.check_link();
    auto table = take();
    print_output(options.json ? table.json + "\n" : changes_text(before, table));
    before = std::move(table);
  }
  if (options.watch) return 0;
  listening.check_link();
  const auto table = take();
  if (options.json || table.failure.empty()) print_output(options.json ? table.json + "\n" : whole_text(table));
  if (!table.failure.empty()) print_error(fmt::format("address {}: {}", address, table.failure));
  if (listening.interrupted()) return interrupted_exit_code;
  return table.failure.empty() ? 0 : 1;
}

}  // namespace

int run_read(const ReadOptions& options) {
  if (snmp::names_agent(options.connection.port)) return run_agent_read(options);
  const auto port = port_of(options.connection);
  const auto addresses =
      parse_addresses(options.address.empty() ? "1" : options.address, port.transport == modbus::Transport::tcp);
  if (addresses.size() != 1) throw UsageError("--address is one unit's address; scan takes several");
  const auto address = addresses.front();
  if (options.map.empty() && options.raw.registers.empty())
    throw UsageError("give --map MAP, which scan finds, or --registers LIST");
  auto catalog = open_catalog(options.maps_folder);
  const auto map = options.map.empty() ? nullptr : find_modbus_map(catalog, options.map);
  const auto registers = map ? std::vector<modbus::Read>{} : parse_registers(options.raw);
  auto dialect = map ? map->dialect : options.raw.dialect();
  if (!map) dialect.quirks.silence = silence_without_map;
  // A gateway that waits longer for the unit than we do would queue our next reads.
  const auto timeout = options.connection.timeout.value_or(port.transport == modbus::Transport::tcp ? 2s : 500ms);

  const bool chinese = options.language == "zh";
  const auto header = capture_header(
      capture::Capture{port.transport == modbus::Transport::tcp, options.connection.line, dialect.byte_addressed},
      address, map ? map->name : "");

  hold_signals();
  if (options.connection.listen_only) {
    if (options.verify) throw UsageError("--verify has to ask the unit, so it cannot go with --listen");
    Listening listening(options.connection);
    if (!options.capture.empty()) listening.start_capture(options.capture, header, address);
    return read_by_listening(options, listening, address, [&] {
      if (map) return with_other_readings(options, *map, address, overheard_points(listening.bus(), address, *map));
      return register_table(dialect, address, overheard_registers(listening.bus(), address, dialect, registers),
                            chinese);
    });
  }
  Connection connection(options.connection, timeout);
  bus::Reader unit(connection.bus(), address, dialect.quirks, timeout);
  auto readings = map ? std::optional(bus::Readings(*map)) : std::nullopt;
  const auto take = [&] {
    if (!map) return register_table(dialect, address, unit.read_split(registers, {dialect, {}}), chinese);
    auto reading = commission::read_points(unit, options.connection.line, *map, *readings);
    if (options.verify) verify(unit, *map, reading);
    return with_other_readings(options, *map, address, reading, options.watch ? nullptr : &unit);
  };
  try {
    connection.listen_first();
    if (!options.capture.empty()) connection.start_capture(options.capture, header);
    if (options.watch) watch(options, connection.bus(), address, take);
    return read_once(options, connection.bus(), address, take);
  } catch (const BusLost&) {
    if (!Connection::interrupted()) throw;
    return options.watch ? 0 : interrupted_exit_code;
  }
}

}  // namespace cooling::cli
