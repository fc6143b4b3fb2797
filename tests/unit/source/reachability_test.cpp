#include "drivers/source/reachability.hpp"

#include <gtest/gtest.h>

#include <string_view>

namespace cooling::source {
namespace {

// A letter an event: d(ata), a(nswered without), m(issed), values l(ost), link o(pened).
Reach state_after(std::string_view events) {
  auto state = Reach::no_data;
  for (const char event : events)
    state = next_reach(state, static_cast<ReachEvent>(std::string_view("damlo").find(event)));
  return state;
}

TEST(Reachability, FollowsTheUnitsAnswersAndItsLink) {
  struct Row {
    std::string_view events;
    bool up;
    bool only_probed;
  };
  for (const auto& [events, up, only_probed] : std::initializer_list<Row>{
           {"", false, false},       {"o", false, false},       {"om", false, false},     {"omm", false, false},
           {"ommm", false, true},    {"d", true, false},        {"dm", true, false},      {"dmm", true, false},
           {"dmmm", false, true},    {"dmmmm", false, true},    {"dmmdmm", true, false},  {"dmmmd", true, false},
           {"do", true, false},      {"dmom", true, false},     {"dmomm", false, true},   {"dmmo", true, false},
           {"dmmom", false, true},   {"dl", false, false},      {"dlo", false, false},    {"dlod", true, false},
           {"dlomm", false, false},  {"dlommm", false, true},   {"dmllom", false, false}, {"dmlomm", false, true},
           {"dmmllo", false, false}, {"dmmlom", false, true},   {"dmmml", false, true},   {"dmmmlo", false, false},
           {"dmmmlom", false, true}, {"dmmmlod", true, false},  {"md", true, false},      {"dmd", true, false},
           {"a", false, false},      {"daaa", true, false},     {"dala", false, false},   {"dmmamm", true, false},
           {"dmmma", false, false},  {"dmmmamm", false, false}, {"dmmmad", true, false},  {"mmamm", false, false},
       }) {
    EXPECT_EQ(is_up(state_after(events)), up) << events;
    EXPECT_EQ(state_after(events) == Reach::only_probed, only_probed) << events;
  }
}

}  // namespace
}  // namespace cooling::source
