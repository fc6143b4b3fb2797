// Whether a unit is there and gives data, as a state machine.
#pragma once

#include <array>
#include <cstdint>

namespace cooling::source {

// This many missed polls in a row remove a value; after this many unanswered requests a unit is only probed.
constexpr unsigned failures_to_give_up = 3;

// A unit is polled in every state but the last. It counts as up in the first three.
enum class Reach : std::uint8_t { up, missed_once, missed_twice, no_data, no_data_once, no_data_twice, only_probed };
// `answered` is any answer without data. `values_lost`: the link has failed, or three polls have brought no data.
enum class ReachEvent : std::uint8_t { data, answered, missed, values_lost, link_opened };

constexpr bool is_up(Reach state) { return state <= Reach::missed_twice; }
constexpr bool missed_last(Reach state) { return state != Reach::up && state != Reach::no_data; }

// A unit starts with `no_data`. A link that opens again gives a down unit one more poll.
constexpr Reach next_reach(Reach state, ReachEvent event) {
  using enum Reach;
  constexpr std::array<std::array<Reach, 5>, 7> next{{
      // data, answered, missed, values_lost, link_opened
      {up, up, missed_once, no_data, up},                        // up
      {up, up, missed_twice, no_data_once, missed_once},         // missed_once
      {up, up, only_probed, no_data_twice, missed_twice},        // missed_twice
      {up, no_data, no_data_once, no_data, no_data},             // no_data
      {up, no_data, no_data_twice, no_data_once, no_data_once},  // no_data_once
      {up, no_data, only_probed, no_data_twice, no_data_twice},  // no_data_twice
      {up, no_data, only_probed, only_probed, no_data_twice},    // only_probed
  }};
  return next.at(static_cast<std::size_t>(state)).at(static_cast<std::size_t>(event));
}

}  // namespace cooling::source
