#include "exporter/commission/verify.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "drivers/source/reachability.hpp"
#include "exporter/commission/read_only_bus.hpp"

namespace cooling::commission {
namespace {

constexpr int rounds = 4;

// A point, with the bits that each way of reading it has given.
struct Suspect {
  map::Slot slot;
  std::set<std::uint64_t> in_block;
  std::set<std::uint64_t> alone;
  modbus::Fault failure;
  bool agrees() const {
    return !alone.empty() && *in_block.begin() <= *alone.rbegin() && *alone.begin() <= *in_block.rbegin();
  }
};

// Block and single reads take turns, so for a value that merely moves their ranges soon overlap. Gives the others.
std::vector<Suspect> disagreeing(bus::Reader& unit, const map::Map& map, const Block& block,
                                 std::vector<Suspect> suspects) {
  const auto raw_in = [&](const map::Slot& slot, const modbus::Read& read, const modbus::Bytes& data) {
    // The bits, not the number: a float that is not a number would differ from itself.
    return extract(map.dialect, map.points[slot.point], location_of(map, slot), read, data);
  };
  for (auto& suspect : suspects) suspect.in_block.insert(raw_in(suspect.slot, block.read, block.reply.data));
  unsigned unanswered = 0;
  for (int round = 0; round < rounds && !suspects.empty(); ++round) {
    std::optional<modbus::Read> asked;
    modbus::Reply reply;
    for (auto& suspect : suspects) {
      if (std::exchange(asked, suspect.slot.span) != suspect.slot.span) {
        reply = unit.read(*asked, source::failures_to_give_up);
        unanswered = reply.answered() ? 0 : unanswered + 1;
      }
      if (unanswered >= source::failures_to_give_up) {
        if (!unit.read(block.read, source::failures_to_give_up).answered())
          throw BusLost("the unit stopped answering during --verify: " + describe(reply));
        unanswered = 0;
      }
      if (reply.outcome == modbus::Outcome::ok) suspect.alone.insert(raw_in(suspect.slot, *asked, reply.data));
      suspect.failure = fault_of(reply);
    }
    std::erase_if(suspects, std::mem_fn(&Suspect::agrees));
    if (suspects.empty()) break;
    reply = unit.read(block.read, source::failures_to_give_up);
    if (reply.outcome != modbus::Outcome::ok) continue;
    for (auto& suspect : suspects) suspect.in_block.insert(raw_in(suspect.slot, block.read, reply.data));
    std::erase_if(suspects, std::mem_fn(&Suspect::agrees));
  }
  return suspects;
}

map::Text remark_on(const Suspect& suspect, const map::Point& point) {
  if (suspect.alone.empty())
    return {"read in its block, but not alone: " + suspect.failure.en(),
            "成块可读，单独读取失败：" + suspect.failure.zh()};
  const auto in_block = map::number_text(raw_number(point, *suspect.in_block.begin()));
  const auto alone = map::number_text(raw_number(point, *suspect.alone.begin()));
  return {fmt::format("reads {} in its block and {} alone", in_block, alone),
          fmt::format("成块读为 {}，单独读为 {}", in_block, alone)};
}

}  // namespace

void verify(bus::Reader& unit, const map::Map& map, UnitReading& reading) {
  const auto slots = slots_of(map);
  std::set<std::size_t> compared;
  for (const auto& block : reading.blocks) {
    std::vector<Suspect> suspects;
    for (const auto& slot : slots) {
      if (!has_data(block) || !covers(map.dialect, block.read, slot.span) || slot.span == block.read) continue;
      suspects.push_back({slot});
      compared.insert(slot.point);
    }
    for (const auto& suspect : disagreeing(unit, map, block, std::move(suspects))) {
      auto& one = reading.points[suspect.slot.point];
      one = {.point = one.point, .raw = one.raw, .remark = remark_on(suspect, *one.point), .inconsistent = true};
    }
  }
  reading.compared = compared.size();
}

}  // namespace cooling::commission
