#include "drivers/sim/gateway_commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/sim/call.hpp"
#include "drivers/sim/commands.hpp"
#include "drivers/sim/master_commands.hpp"

namespace cooling::sim {
namespace {

struct Habit {
  std::string_view name;
  bool converting;  // a transparent server cannot have it
  void (*set)(GatewayHabits&, const Call&);
};

constexpr auto gateway_habits = std::to_array<Habit>({
    {"close", false, [](GatewayHabits& h, const Call& c) { h.closes = c.choice<Closing>(2, closing_names); }},
    {"close_time", false, [](GatewayHabits& h, const Call& c) { h.close_time = c.duration(); }},
    {"close_count", false,
     [](GatewayHabits& h, const Call& c) { h.close_count = static_cast<unsigned>(c.number(2, 1, 1e6)); }},
    {"one_client", false, [](GatewayHabits& h, const Call& c) { h.one_client = c.on(); }},
    {"delay", false, [](GatewayHabits& h, const Call& c) { h.delay = c.duration(); }},
    {"wait", true, [](GatewayHabits& h, const Call& c) { h.wait = c.duration(); }},
    {"no_reply", true, [](GatewayHabits& h, const Call& c) { h.timeout_code = c.exception_code("silence"); }},
    {"stuck", true, [](GatewayHabits& h, const Call& c) { h.stuck_code = c.exception_code("off"); }},
    {"overlap", true, [](GatewayHabits& h, const Call& c) { h.overlap = c.choice<Overlap>(2, overlap_names); }},
    {"pairing", true, [](GatewayHabits& h, const Call& c) { h.pairing = c.choice<Pairing>(2, pairing_names); }},
    {"mbap", true, [](GatewayHabits& h, const Call& c) { h.mbap = c.choice<Mbap>(2, mbap_names); }},
});

void set_habit(Gateway& gateway, const std::vector<std::string>& words) {
  std::vector<std::string_view> names;
  for (const auto& habit : gateway_habits) {
    names.push_back(habit.name);
    if (words.size() != 3 || words[1] != habit.name) continue;
    if (habit.converting && !gateway.converts()) refuse("only a tcp:// gateway has the habit {}", habit.name);
    return habit.set(gateway.habits, {gateway.line(), words});
  }
  refuse("usage: gateway mute|heal|stats, or gateway HABIT VALUE for the habits {}", fmt::join(names, ", "));
}

}  // namespace

std::string run_command(Gateway& gateway, const std::vector<std::string>& words) {
  using Words = std::vector<std::string>;
  if (words == Words{"gateway", "stats"}) return fmt::format("connections={}", gateway.connections());
  if (words == Words{"hangup"}) {
    gateway.disconnect();
  } else if (words == Words{"gateway", "mute"}) {
    gateway.mute();
  } else if (words == Words{"gateway", "heal"}) {
    gateway.habits = {};
  } else if (words.front() == "gateway") {
    set_habit(gateway, words);
  } else if (words.front() == "master") {
    if (gateway.converts())
      refuse("a tcp:// gateway passes on no other master's traffic; use rtu+tcp:// or a terminal");
    tell_master(gateway.other_master(), gateway.line(), {words.begin() + 1, words.end()});
  } else {
    return run_command(gateway.line(), words);
  }
  return "ok";
}

}  // namespace cooling::sim
