#include "exporter/commission/overheard_units.hpp"

#include <algorithm>

#include "drivers/modbus/listen/listening_faults.hpp"

namespace cooling::commission {
namespace {

// By point: the master asks for none of its registers.
std::vector<bool> unasked_points(const ListeningBus& bus, std::uint8_t address, const map::Map& map) {
  std::vector<bool> unasked(map.points.size());
  for (const auto& slot : slots_of(map)) {
    if (bus.miss(address, map.dialect, slot.span).fault.is(modbus::faults::point_not_asked)) unasked[slot.point] = true;
  }
  return unasked;
}

const std::string& family_of(const map::Map& map) { return map.extends.empty() ? map.name : map.extends; }

// A few overheard registers may fit the maps of two makes equally well. Then neither is named.
void drop_if_undecided(FoundUnit& unit) {
  if (unit.matches.empty()) return;
  const auto& best = unit.matches.front();
  const auto rival = std::ranges::find_if(unit.matches, [&](const Match& other) {
    return family_of(*other.map) != family_of(*best.map) && other.doubts.size() == best.doubts.size() &&
           other.distinct + 1 >= best.distinct;
  });
  if (rival == unit.matches.end()) return;
  auto nearest = best;
  nearest.objections = {"what was overheard fits " + rival->map->name + " as well"};
  nearest.close = true;
  unit.misfits.insert(unit.misfits.begin(), std::move(nearest));
  unit.matches.clear();
}

FoundUnit overheard_unit(const ListeningBus& bus, const Maps& maps, std::uint8_t address) {
  FoundUnit unit{.address = address, .condition = FoundUnit::Condition::answers};
  auto& asking = unit.asking.emplace();
  for (const auto& [key, read] : bus.units().at(address)) {
    ++asking.reads;
    asking.requests += read.latest.hearings;
    if (read.latest.round) asking.round = std::min(asking.round.value_or(Duration::max()), *read.latest.round);
    if (read.latest.reply.answered()) unit.slowest = std::max(unit.slowest, read.latest.delay);
  }
  const auto blocks = bus.blocks(address);
  if (blocks.empty()) {
    unit.condition = FoundUnit::Condition::no_data;
    unit.fault = bus.miss(address, {}, std::nullopt).fault;
    return unit;
  }
  for (const auto& map : maps) {
    auto match = recognise_overheard(map, blocks);
    (match.fits() ? unit.matches : unit.misfits).push_back(std::move(match));
  }
  rank(unit.matches);
  rank(unit.misfits);
  drop_if_undecided(unit);
  if (!unit.recognised()) return unit;
  const auto& map = *unit.matches.front().map;
  const auto unasked = unasked_points(bus, address, map);
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    if (unasked[i] && map.points[i].kind == map::Kind::alarm) asking.unasked_alarms.push_back(map.points[i].name);
  }
  return unit;
}

}  // namespace

ScanResult overheard_findings(const ListeningBus& bus, const Maps& maps, const modbus::LineSettings& line) {
  ScanResult result{.line = line, .listening = true};
  for (const auto& entry : bus.units()) {
    result.tried.push_back(entry.first);
    result.units[entry.first] = overheard_unit(bus, maps, entry.first);
  }
  return result;
}

UnitReading overheard_points(const ListeningBus& bus, std::uint8_t address, const map::Map& map) {
  auto blocks = bus.blocks(address);
  const bool down = blocks.empty();
  for (const auto& slot : slots_of(map)) {
    const auto holds_it = [&](const Block& block) {
      return has_data(block) && covers(map.dialect, block.read, slot.span);
    };
    if (std::ranges::none_of(blocks, holds_it))
      blocks.push_back({slot.span, bus.miss(address, map.dialect, down ? std::nullopt : std::optional(slot.span)), {}});
  }
  bus::Readings readings(map);
  readings.do_without_gates(unasked_points(bus, address, map));
  return points_in(std::move(blocks), map, readings);
}

std::vector<Block> overheard_registers(const ListeningBus& bus, std::uint8_t address, const map::Dialect& dialect,
                                       const std::vector<modbus::Read>& wanted) {
  const auto heard = bus.blocks(address);
  std::vector<Block> registers;
  for (const auto& run : wanted) {
    const map::Point shape{.type = holds_bits(run.table) ? map::Type::bit : map::Type::uint16};
    for (unsigned i = 0; i < run.count; ++i) {
      const modbus::Read one{run.table, static_cast<std::uint16_t>(run.address + i * dialect.stride(run.table)), 1};
      const auto block = std::find_if(heard.rbegin(), heard.rend(),
                                      [&](const Block& candidate) { return covers(dialect, candidate.read, one); });
      if (block == heard.rend()) {
        registers.push_back({one, bus.miss(address, dialect, heard.empty() ? std::nullopt : std::optional(one)), {}});
        continue;
      }
      const map::Location location{one.table, one.address, {}};
      modbus::Reply reply{.outcome = modbus::Outcome::ok, .data = modbus::Bytes(data_size(one))};
      insert(dialect, shape, location, one, reply.data,
             extract(dialect, shape, location, block->read, block->reply.data));
      registers.push_back({one, std::move(reply), block->time});
    }
  }
  return registers;
}

}  // namespace cooling::commission
