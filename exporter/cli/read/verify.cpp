#include "exporter/cli/read/verify.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

namespace cooling::cli {
namespace {

constexpr int rounds = 4;

// The numbers that one way of reading has given.
struct Seen {
  std::optional<map::Range> range;
  void add(double raw) {
    range = map::Range{std::min(range ? range->min : raw, raw), std::max(range ? range->max : raw, raw)};
  }
  bool meets(const Seen& other) const {
    return range && other.range && range->min <= other.range->max && other.range->min <= range->max;
  }
};

struct Suspect {
  map::Slot slot;
  Seen in_block;
  Seen alone;
  std::string failure;
};

// Block and single reads take turns, so those of a value that merely moves soon overlap. The others remain.
std::vector<Suspect> disagreeing(Dialogue& unit, const map::Map& map, const Block& block,
                                 std::vector<Suspect> suspects) {
  const auto raw_in = [&](const map::Slot& slot, const modbus::Read& read, const modbus::Bytes& data) {
    const auto& point = map.points[slot.point];
    // The bits, not the number: a float that is not a number would differ from itself.
    return static_cast<double>(extract(map.dialect, point, location_of(map, slot), read, data));
  };
  const auto agrees = [](const Suspect& suspect) { return suspect.in_block.meets(suspect.alone); };
  for (auto& suspect : suspects) suspect.in_block.add(raw_in(suspect.slot, block.read, block.data));
  unsigned unanswered = 0;
  for (int round = 0; round < rounds && !suspects.empty(); ++round) {
    std::optional<modbus::Read> asked;
    modbus::Reply reply;
    for (auto& suspect : suspects) {
      if (std::exchange(asked, suspect.slot.span) != suspect.slot.span) {
        reply = unit.ask(*asked, bus::failures_to_give_up);
        unanswered = reply.answered() ? 0 : unanswered + 1;
      }
      if (unanswered >= bus::failures_to_give_up) {
        if (!unit.ask(block.read, bus::failures_to_give_up).answered())
          throw BusLost("the unit stopped answering during --verify: " + describe(reply));
        unanswered = 0;
      }
      if (reply.outcome == modbus::Outcome::ok) suspect.alone.add(raw_in(suspect.slot, *asked, reply.data));
      suspect.failure = describe(reply);
    }
    std::erase_if(suspects, agrees);
    if (suspects.empty()) break;
    reply = unit.ask(block.read, bus::failures_to_give_up);
    if (reply.outcome != modbus::Outcome::ok) continue;
    for (auto& suspect : suspects) suspect.in_block.add(raw_in(suspect.slot, block.read, reply.data));
    std::erase_if(suspects, agrees);
  }
  return suspects;
}

map::Text remark_on(const Suspect& suspect, const map::Point& point) {
  if (!suspect.alone.range)
    return {"read in its block, but not alone: " + suspect.failure, "成块可读，单独读取失败：" + suspect.failure};
  const auto text = [&](const Seen& seen) {
    constexpr double largest_bits = 0x1.fffffffffffffp63;
    return map::number_text(
        raw_number(point.type, static_cast<std::uint64_t>(std::min(seen.range->min, largest_bits))));
  };
  const auto in_block = text(suspect.in_block);
  const auto alone = text(suspect.alone);
  return {fmt::format("reads {} in its block and {} alone", in_block, alone),
          fmt::format("成块读为 {}，单独读为 {}", in_block, alone)};
}

}  // namespace

std::size_t compare_with_single_reads(Dialogue& unit, const map::Map& map, Survey& survey) {
  const auto slots = slots_of(map);
  std::set<std::size_t> compared;
  for (const auto& block : survey.blocks) {
    std::vector<Suspect> suspects;
    for (const auto& slot : slots) {
      if (!covers(map.dialect, block.read, slot.span) || slot.span == block.read) continue;
      suspects.push_back({slot});
      compared.insert(slot.point);
    }
    for (const auto& suspect : disagreeing(unit, map, block, std::move(suspects))) {
      auto& reading = survey.points[suspect.slot.point];
      reading = {
          .raw = reading.raw, .remark = remark_on(suspect, map.points[suspect.slot.point]), .inconsistent = true};
    }
  }
  return compared.size();
}

}  // namespace cooling::cli
