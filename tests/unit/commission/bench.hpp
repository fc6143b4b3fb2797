// `scan` and `read` on a simulated line with a fake clock, so that every run is the same and takes no time.
#pragma once

#include <gmock/gmock.h>

#include <numeric>
#include <sstream>

#include "drivers/map/catalog.hpp"
#include "drivers/sim/gateway_commands.hpp"
#include "exporter/commission/scanner.hpp"
#include "exporter/commission/suggested_config.hpp"
#include "tests/unit/sim/fake_link.hpp"

namespace cooling::commission {

using namespace std::chrono_literals;

struct Bench {
  explicit Bench(modbus::Transport transport = modbus::Transport::serial, Duration turnaround = 5ms,
                 modbus::Master::Tap tap = {})
      : line({}, turnaround),
        gateway(line, transport),
        link(gateway),
        bus(link, {.transport = transport, .timeout = transport == modbus::Transport::tcp ? 1s : 300ms},
            std::move(tap)) {
    link.open();
    line.on_request = [this](TimePoint time, modbus::ByteView frame) {
      if (stranger) line.wire().transmit(stranger(*modbus::parse_request(frame.first(6))), time + 20ms);
    };
  }
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench() { EXPECT_EQ(line.tally().writes, 0U); }

  static std::shared_ptr<const map::Map> shipped(const std::string& name) {
    static map::Catalog catalog;
    text::Problems problems;
    return catalog.find(name, problems);
  }

  sim::Station& add(std::uint8_t address, const std::shared_ptr<const map::Map>& map) {
    auto& station = line.add(map, address);
    station.unit.habits.steady = true;
    return station;
  }
  sim::Station& add(std::uint8_t address, const std::string& map) { return add(address, shipped(map)); }

  // The simulator's commands, with semicolons between them.
  void tell(const std::string& commands) {
    std::istringstream list(commands);
    for (std::string command; std::getline(list, command, ';');) {
      std::istringstream stream(command);
      run_command(gateway, {std::istream_iterator<std::string>(stream), {}});
    }
  }

  static std::vector<std::string> modbus_maps() {
    auto names = map::Catalog().names();
    std::erase_if(names, [](const std::string& name) { return shipped(name)->agent.has_value(); });
    return names;
  }

  // With the shipped maps, and these.
  ScanResult scan(const ScanPlan& plan, Maps maps = {}) {
    for (const auto& name : modbus_maps()) maps.push_back(shipped(name));
    return commission::scan(bus, maps, plan);
  }

  TimePoint now() const { return link.now(); }

  sim::Line line;
  sim::Gateway gateway;
  sim::FakeLink link;
  ReadOnlyBus bus;
  // A unit that runs on no map. Gives the bytes that it puts on the line.
  std::function<modbus::Bytes(const modbus::Request&)> stranger;
};

// The best map by address; empty for a unit that none fits.
using Names = std::map<int, std::string>;

inline Names names_of(const std::map<std::uint8_t, FoundUnit>& units) {
  Names names;
  for (const auto& [address, unit] : units) names[address] = unit.recognised() ? unit.matches[0].map->name : "";
  return names;
}

inline std::vector<std::uint8_t> up_to(std::uint8_t last) {
  std::vector<std::uint8_t> addresses(last);
  std::iota(addresses.begin(), addresses.end(), 1);
  return addresses;
}

inline std::string config_of(const ScanResult& result) { return suggested_config(result, "a", {}); }

}  // namespace cooling::commission
