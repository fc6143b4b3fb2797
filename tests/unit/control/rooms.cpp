#include "tests/unit/control/rooms.hpp"

#include <fmt/format.h>

#include "drivers/map/catalog.hpp"
#include "exporter/config/twins.hpp"

namespace cooling::control::model {
namespace {

constexpr std::array power_keys{
    R"(write_only = true, write = { confirm = "unit_state", on = 1, off = 0, deadline = "600ms" })",
    R"(write = { confirm = "running", on = 1, off = 0, confirm_command = true, deadline = "600ms" })",
    R"(write = { confirm = "unit_state", on = 1, off = 0, send_on_while_running = false, deadline = "600ms" })",
    R"(write_only = true, write = { confirm = "running", on = 1, off = 0, always_send_off = true, deadline = "600ms" })",
    R"(write_only = true, write = { deadline = "600ms" })"};

std::string map_text(Make make) {
  return fmt::format(R"(format = 1
title = {{ en = "Model", zh = "模型" }}
document = "none"
equipment = "room"
[dialect]
numbering = 0
[points]
power = {{ register = 0, kind = "command", {}, en = "Power", zh = "开关机" }}
setpoint = {{ register = 1, kind = "setting", write = {{ range = [18, 30], deadline = "600ms" }}, en = "S", zh = "设定" }}
unit_state = {{ register = 2, kind = "state", en = "State", zh = "状态" }}
running = {{ register = 3, kind = "status", en = "Running", zh = "运行" }}
fan_fault = {{ register = 4, kind = "alarm", severity = "critical", en = "Fan", zh = "风机" }}
hot_room = {{ register = 5, kind = "alarm", severity = "critical", stops_cooling = false, en = "Hot", zh = "高温" }}
[states.unit_state]
off = {{ code = 0, en = "Off", zh = "关" }}
on = {{ code = 1, en = "On", zh = "开" }}
fault = {{ code = 2, en = "Fault", zh = "故障" }}
)",
                     power_keys.at(static_cast<std::size_t>(make)));
}

}  // namespace

Make Rooms::make_of(Make room, Setup setup, std::size_t unit) {
  return unit < 2 || is_miswired(setup) ? room : static_cast<Make>((static_cast<std::size_t>(room) + 1) % makes);
}

std::shared_ptr<const map::Map> Rooms::map_of(Make make) {
  auto& map = maps_.at(static_cast<std::size_t>(make));
  if (map) return map;
  map::Catalog catalog;
  text::Problems problems;
  catalog.add("model", "model.toml", map_text(make));
  map = catalog.find("model", problems);
  if (!map) throw std::logic_error(problems.errors().front());
  return map;
}

const std::shared_ptr<const config::Config>& Rooms::config(Make make, Setup setup) {
  auto& made = configs_.at(static_cast<std::size_t>(make)).at(static_cast<std::size_t>(setup));
  if (made) return made;
  config::Config config{
      .buses = {{.settings = {.port = {.path = "/dev/a"}}}, {.settings = {.port = {.path = "/dev/b"}}}}};
  if (setup == Setup::aliased) {
    config.buses[0].settings.port = std::get<modbus::Port>(modbus::parse_port("tcp://127.0.0.1"));
    config.buses[1].settings.port = std::get<modbus::Port>(modbus::parse_port("tcp://localhost"));
  }
  config::Interlock interlock{.min_running = setup == Setup::two_must_run ? 2U : 1U};
  for (std::size_t unit = 0; unit < units; ++unit) {
    auto& on_bus = config.buses[bus_of(unit)].settings.devices;
    config::Device device{.name = fmt::format("u{}", setup == Setup::names_swapped && unit < 2 ? 1 - unit : unit),
                          .bus = bus_of(unit),
                          .position = on_bus.size(),
                          .address = static_cast<std::uint8_t>(is_miswired(setup) ? unit % 2 + 1 : unit + 1),
                          .map = map_of(make_of(make, setup, unit))};
    if (setup != Setup::first_read_only || unit != 0)
      device.writable = {{power, std::nullopt}, {setpoint, map::Range{18, 30}}};
    on_bus.push_back({device.name, device.address, device.map});
    if (setup == Setup::slower) on_bus.back().pace.interval *= 2;
    // Mostly a pair, which two requests can exhaust.
    if (unit < 2 || setup == Setup::two_must_run || setup == Setup::slower || is_miswired(setup))
      interlock.members.push_back({unit, power, running, device.name});
    config.device_index[device.name] = unit;
    config.devices.push_back(std::move(device));
  }
  find_twins(config, interlock);
  config.writes = {.max_per_hour = writes_an_hour,
                   .tokens = {{"noc", setup == Setup::new_token ? "another-long-secret" : secret}}};
  if (setup != Setup::no_interlock) config.writes->interlocks.push_back(std::move(interlock));
  return made = std::make_shared<const config::Config>(std::move(config));
}

}  // namespace cooling::control::model
