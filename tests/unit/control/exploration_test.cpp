// Explores histories of requests, faults, reloads and crashes, and checks the promises after each step.
// WRITE_HISTORIES sets how many random ones, and WRITE_DEPTH how long those are that are tried one and all.
#include <gtest/gtest.h>

#include <future>
#include <utility>

#include "tests/unit/control/world.hpp"

namespace cooling::control::model {
namespace {

using namespace std::chrono_literals;

std::size_t setting(const char* variable, std::size_t usual) {
  const char* text = std::getenv(variable);
  return text == nullptr ? usual : std::stoul(text);
}

// Plays history `number`, and gives whether there is such a history. It is told in `story`, unless that is null.
using Play = bool (*)(Rooms& rooms, std::size_t number, std::string* story);

// Plays histories 0 to `count` on two threads. The first to break a promise is played again, to tell its story.
void explore(std::size_t count, Play play) {
  struct Found {
    std::size_t played = 0;
    std::string story;
  };
  const auto every_other = [=](std::size_t first) {
    Rooms rooms;
    Found found;
    for (auto number = first; number < count && found.story.empty(); number += 2) {
      try {
        found.played += play(rooms, number, nullptr) ? 1 : 0;
      } catch (const BrokenPromise& broken) {
        found.story = "history " + std::to_string(number) + ": " + broken.what() + '\n';
        EXPECT_THROW(play(rooms, number, &found.story), BrokenPromise);
      }
    }
    return found;
  };
  auto other = std::async(std::launch::async, every_other, 1);
  const auto even = every_other(0);
  const auto odd = other.get();
  const auto& story = even.story.empty() ? odd.story : even.story;
  if (!story.empty()) ADD_FAILURE() << story;
  EXPECT_GT(even.played + odd.played, 0U);
  std::printf("%zu histories\n", even.played + odd.played);
}

class Dice {
 public:
  explicit Dice(std::size_t seed) : state_(seed) {}

  // SplitMix64, since seeding a Mersenne twister would take a tenth of a history's time.
  std::size_t below(std::size_t bound) {
    auto bits = state_ += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return static_cast<std::size_t>((bits ^ (bits >> 31U)) % bound);
  }
  bool one_in(std::size_t count) { return below(count) == 0; }
  // Mostly one of the interlocked pair.
  std::size_t unit() { return one_in(6) ? 2 : below(2); }

 private:
  std::uint64_t state_;
};

Wish any_wish(Dice& dice) {
  const auto name = dice.unit();
  const bool dry_run = dice.one_in(25);
  if (dice.one_in(5)) return {name, setpoint, 21 + static_cast<int>(dice.below(3)), dry_run};
  return {name, power, dice.below(5) < 2 ? 1 : 0, dry_run};
}

void any_trouble(World& world, Dice& dice) {
  const auto unit = dice.unit();
  const bool begins = !dice.one_in(3);
  switch (dice.below(12)) {
    case 0:
    case 1: world.reload(static_cast<Setup>(dice.below(setups))); break;
    case 2: world.crash(begins); break;
    case 3: world.fill_disk(!begins); break;
    case 4: world.set_silent(unit, !begins); break;
    case 5: world.set_tripped(unit, begins); break;
    case 6: world.use_panel(unit, !begins); break;
    case 7: world.stall(begins ? 400ms : 7s); break;
    case 8: world.set_broken(unit, begins); break;
    case 9: world.set_maintenance(unit, begins); break;
    default: world.set_habit(unit, static_cast<Habit>(dice.below(4)));
  }
}

bool play_random(Rooms& rooms, std::size_t seed, std::string* story) {
  Dice dice(seed);
  const auto make = static_cast<Make>(dice.below(makes));
  World world(rooms, make, dice.one_in(2) ? Setup::plain : static_cast<Setup>(dice.below(setups)), story);
  for (std::size_t unit = 0; unit < units; ++unit) {
    world.set_pace(unit, static_cast<Pace>(dice.below(3)));
    if (dice.one_in(3)) world.set_habit(unit, static_cast<Habit>(dice.below(5)));
  }
  // One history in eight is a rush of requests, which fills the queues.
  const bool rush = dice.one_in(8);
  for (auto moves = 4 + dice.below(8); moves > 0; --moves) {
    if (dice.below(5) < (rush ? 1 : 2)) {
      any_trouble(world, dice);
    } else {
      world.ask(any_wish(dice));
    }
    for (auto steps = dice.below(rush || dice.one_in(3) ? 3 : 16); steps > 0; --steps) {
      const auto lane = dice.below(World::lanes);
      if (!world.work(lane, dice.below(4)) && !world.work_any()) break;
    }
  }
  world.finish();
  return true;
}

// Mostly "off"s. An "on" after a swap would go to the wrong unit and settle the right one's "off", so there is none.
bool play_miswired(Rooms& rooms, std::size_t seed, std::string* story) {
  Dice dice(seed);
  const bool aliased = dice.one_in(2);
  World world(rooms, static_cast<Make>(dice.below(makes)), aliased ? Setup::aliased : Setup::same_address, story);
  for (std::size_t unit = 0; unit < units; ++unit) world.set_pace(unit, static_cast<Pace>(dice.below(3)));
  world.set_broken(1, dice.one_in(2));
  for (auto moves = 3 + dice.below(6); moves > 0; --moves) {
    if (!dice.one_in(3)) {
      world.ask({dice.below(units), power, aliased && dice.one_in(4) ? 1 : 0});
    } else if (aliased) {
      world.crash(false);
    } else {
      world.swap_ports(dice.one_in(2));
    }
    for (auto steps = dice.below(40); steps > 0 && world.work_any();) --steps;
  }
  world.finish();
  return true;
}

constexpr std::array<void (*)(World&), 10> moves{[](World& world) { world.ask({0, power, 0}); },
                                                 [](World& world) { world.ask({0, power, 1}); },
                                                 [](World& world) { world.ask({1, power, 0}); },
                                                 [](World& world) { world.ask({0, setpoint, 23}); },
                                                 [](World& world) { world.ask({0, setpoint, 22}); },
                                                 [](World& world) { world.crash(true); },
                                                 [](World& world) { world.set_tripped(1, true); },
                                                 [](World& world) { world.set_habit(0, Habit::lose_frame); },
                                                 [](World& world) { world.reload(Setup::names_swapped); },
                                                 [](World& world) { world.reload(Setup::first_read_only); }};
// An interlocked "off" takes 7 steps to its frame's outcome. The last choice is to let all writes end.
constexpr std::size_t pauses = 9;
constexpr std::size_t slow_paces = 2;

std::size_t short_history_depth() { return setting("WRITE_DEPTH", 2); }

// The number's digits choose the make, the pace, each move, and how far the writes get between two moves.
bool play_short(Rooms& rooms, std::size_t number, std::string* story) {
  const auto digit = [&](std::size_t base) { return std::exchange(number, number / base) % base; };
  World world(rooms, static_cast<Make>(digit(makes)), Setup::plain, story);
  world.set_pace(0, digit(slow_paces) == 0 ? Pace::in_turn : Pace::runs_on);
  for (auto left = short_history_depth(); left-- > 0;) {
    moves.at(digit(moves.size()))(world);
    const auto pause = left == 0 ? 0 : digit(pauses);
    std::size_t steps = 0;
    while ((steps < pause || pause == pauses - 1) && world.work_any()) ++steps;
    // With nothing left to do, it is the history of a shorter pause again.
    if (steps < pause) return false;
  }
  world.finish();
  return true;
}

TEST(Exploration, RandomHistoriesKeepEveryPromise) { explore(setting("WRITE_HISTORIES", 3000), play_random); }

TEST(Exploration, RandomHistoriesOfMiswiredRoomsKeepTheInterlock) {
  explore(setting("WRITE_HISTORIES", 3000) / 3, play_miswired);
}

TEST(Exploration, EveryShortHistoryKeepsEveryPromise) {
  auto count = makes * slow_paces * moves.size();
  for (auto depth = short_history_depth(); depth > 1; --depth) count *= pauses * moves.size();
  explore(count, play_short);
}

}  // namespace
}  // namespace cooling::control::model
