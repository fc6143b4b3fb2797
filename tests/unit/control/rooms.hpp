// The rooms in which histories are explored: three units on two buses, and the configurations that a reload switches
// between. Units are known by number; unless the room is miswired, unit N is device N and has the address N + 1.
#pragma once

#include <array>

#include "exporter/config/config.hpp"

namespace cooling::control::model {

// The ways in which the shipped maps tell power, and a site's map that cannot confirm it.
enum class Make : std::uint8_t {
  state_only,      // the command cannot be read; the state has codes for off and for a fault
  stored_command,  // the command register reads back, beside a running bit
  assumed_on,      // an "on" must never reach it while it runs
  always_off,      // the command cannot be read, and a fault reads as off
  unconfirmed
};
constexpr std::size_t makes = 5;

enum class Setup : std::uint8_t {
  plain,
  names_swapped,
  first_read_only,
  two_must_run,
  new_token,
  slower,
  no_interlock,
  // No reload leads to these or from them.
  aliased,      // the third device is the first unit again, by another name of its host
  same_address  // the first and the third unit have one address, on adapters that can swap names
};
constexpr std::size_t setups = 7;
constexpr std::size_t miswired_setups = 2;

inline bool is_miswired(Setup setup) { return setup >= Setup::aliased; }

constexpr std::size_t units = 3;
constexpr std::size_t buses = 2;
constexpr std::size_t writes_an_hour = 4;
constexpr Duration deadline = std::chrono::milliseconds(600);
// The points, in the order of every map here. Each is at the register of the same number.
enum Point : std::uint8_t { power, setpoint, unit_state, running, fan_fault, hot_room };
inline const std::string secret = "0123456789abcdef";

inline std::size_t bus_of(std::size_t unit) { return unit == 2 ? 1 : 0; }

class Rooms {
 public:
  // The first two units are of this make and the third of the next, unless the room is miswired.
  const std::shared_ptr<const config::Config>& config(Make make, Setup setup);
  static Make make_of(Make room, Setup setup, std::size_t unit);

 private:
  std::shared_ptr<const map::Map> map_of(Make make);

  std::array<std::shared_ptr<const map::Map>, makes> maps_;
  std::array<std::array<std::shared_ptr<const config::Config>, setups + miswired_setups>, makes> configs_;
};

}  // namespace cooling::control::model
