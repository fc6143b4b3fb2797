// How each unit is doing, judged from its snapshot. The words are those of the dashboards' tiles.
#pragma once

#include "drivers/bus/snapshot.hpp"
#include "exporter/config/config.hpp"

namespace cooling::web::status {

// The gravest first.
enum class Condition : std::uint8_t {
  critical,
  stalled,
  no_bus,
  no_reply,
  blind,
  warning,
  no_reading,
  starting,
  stopped,
  running,
  answering
};

struct Look {
  std::string_view tone;  // a class of page.css, which gives it a colour and a shape
  map::Text words;
};

const Look& look(Condition condition);
inline bool needs_attention(Condition condition) { return condition < Condition::starting; }

struct Bus {
  const bus::BusSettings* settings = nullptr;
  bus::BusSnapshot snapshot;
  bool stalled = false;  // its worker hangs, so nothing refreshes the snapshot

  // Nothing while the bus works.
  std::optional<Condition> fault() const;
};

struct Unit {
  const config::Device* device = nullptr;
  const Bus* bus = nullptr;
  Condition condition = Condition::starting;
  std::vector<const map::Point*> alarms;  // the raised ones, gravest first
  std::size_t unread_alarms = 0;

  const bus::DeviceSnapshot& snapshot() const { return *bus->snapshot.devices[device->position]; }
  bool is_up() const { return snapshot().up && !bus->stalled; }
  std::optional<double> value(std::size_t point) const;
};

Unit assess(const config::Device& device, const Bus& bus);

// The few points that a glance at a unit needs.
std::vector<std::size_t> main_readings(const map::Map& map);

}  // namespace cooling::web::status
