#include "drivers/bus/bus_log.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "drivers/modbus/faults.hpp"
#include "drivers/modbus/port_holders.hpp"

namespace cooling::bus {
namespace {

std::string habit_text(const modbus::ClosingHabit& habit) {
  using enum modbus::ClosingHabit::Kind;
  if (habit.kind == when_idle)
    return fmt::format("that is idle for {:.1f} s, so a new one is opened in time", seconds(habit.time));
  if (habit.kind == when_asked_too_soon)
    return fmt::format("when it is asked too soon, so requests are now {:.2f} s apart", seconds(2 * habit.time));
  if (habit.requests == 1) return "after each reply, or soon after, so each request gets a new one";
  return fmt::format("after {} requests or more, so a new one is opened in time", habit.requests);
}

}  // namespace

void log_link(const BusSettings& bus, const modbus::Fault& fault) {
  if (fault) return spdlog::error(R"(bus "{}" is down: {})", bus.name, fault.en());
  spdlog::info(R"(bus "{}" is up on {})", bus.name, bus.port.text());
}

void log_overload(const BusSettings& bus, bool overloaded) {
  if (!overloaded) return spdlog::info(R"(bus "{}" keeps its interval again)", bus.name);
  spdlog::warn(
      R"(bus "{}" is too slow for its interval and polls its units in turn; raise the interval or the baud rate)",
      bus.name);
}

void log_traffic(const BusSettings& bus, const modbus::Traffic& before, const modbus::Traffic& now, bool& echo_logged) {
  if (now.echo_heard && !bus.master.echo && !std::exchange(echo_logged, true)) {
    spdlog::warn(R"(the adapter of bus "{}" echoes requests; set echo = true, or no write can be acknowledged)",
                 bus.name);
  }
  if (now.foreign_requests > 0 && before.foreign_requests == 0)
    spdlog::warn(R"(a second master is sending requests on bus "{}"; a bus can have only one)", bus.name);
  if (now.closing_habit && (!before.closing_habit || before.closing_habit->kind != now.closing_habit->kind))
    spdlog::info(R"(the server of bus "{}" closes a connection {})", bus.name, habit_text(*now.closing_habit));
  if (now.gateway_wait > before.gateway_wait * 9 / 8) {
    spdlog::warn(R"(the gateway of bus "{}" replies later than the timeout, so it is now given {:.1f} s; )"
                 "set timeout to that, or shorten the gateway's own wait for a unit",
                 bus.name, seconds(now.gateway_wait));
  }
}

void log_mute(const BusSettings& bus) {
  const auto other = other_user_of(bus.port);
  spdlog::warn(R"(no unit answers on bus "{}", so {} is opened afresh now and then until one does{})", bus.name,
               bus.port.text(), other ? "; " + other->en() : "");
}

void log_up(const BusSettings& bus, const DeviceSettings& device) {
  spdlog::info(R"(device "{}" on bus "{}" is up)", device.name, bus.name);
}

void log_down(const BusSettings& bus, const DeviceSettings& device, const modbus::Fault& fault) {
  spdlog::warn(R"(device "{}" at address {} on bus "{}" is down: {})", device.name, device.address, bus.name,
               fault.en());
}

// Only an exception that says so shows that the unit lacks the address.
void log_refusal(const DeviceSettings& device, const modbus::Read& read, const modbus::Fault& fault) {
  namespace faults = modbus::faults;
  const bool lacks =
      fault.is(faults::illegal_function) || fault.is(faults::illegal_address) || fault.is(faults::illegal_value);
  const auto remark = lacks ? fmt::format("is {} the right map?", device.map->name) : "it answers other reads";
  spdlog::warn(R"(device "{}" refuses a read of {} from {} address {} (0x{:04X}): {}; {})", device.name, read.count,
               name(read.table), read.address, read.address, fault.is(faults::no_answer) ? "no answer" : fault.en(),
               remark);
}

}  // namespace cooling::bus
