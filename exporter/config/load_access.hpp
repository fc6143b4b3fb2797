// How a bus reaches its units, and what follows from that: which addresses they may have, and whether to write at all.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::config {

struct Access {
  modbus::Transport transport = modbus::Transport::serial;
  bool gateway = true;  // false: a tcp:// port is the unit's own
  bool listen_only = false;
  bool has_timeout = false;  // the bus or the site gives one
};

Access load_access(text::Fields& bus, const modbus::Port& port);
std::optional<std::uint8_t> load_address(const text::Value& value, const map::Map* map, const Access& access);
void check_may_write(const text::Value& writable, const Device& device, const Access& access);
// Gives the alarms that `accept_unread_alarms` names.
std::vector<std::size_t> load_listening(text::Fields& device, const map::Map* map, const Access& access);

}  // namespace cooling::config
