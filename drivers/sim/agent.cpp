#include "drivers/sim/agent.hpp"

namespace cooling::sim {
namespace {

using snmp::Oid;

constexpr std::uint16_t registers_of_object = 4;

// Points with the same names share a row, which has the number of the first of them.
std::uint32_t row_of(const map::Map& map, const map::Object& object) {
  const auto first = std::ranges::find_if(map.points, [&](const map::Point& other) {
    return std::ranges::equal(other.objects.front().row, object.row, {}, &map::Cell::values, &map::Cell::values);
  });
  return static_cast<std::uint32_t>(first - map.points.begin()) + 1;
}

std::int64_t number_in(Unit& unit, const map::Point& point, TimePoint now) {
  const modbus::Read read{modbus::Table::holding, point.location.address, registers_of_object};
  const auto message = unit.answer(read_request(unit.address(), read), now).message;
  std::uint64_t bits = 0;
  // After the address, the function and the length.
  for (std::size_t i = 3; i < message.size(); ++i) bits = bits << 8U | message[i];
  return static_cast<std::int64_t>(bits);
}

void add_point(const map::Map& map, const map::Point& point, std::int64_t number, const Oid& address,
               snmp::Objects& objects) {
  const auto& object = point.objects.front();
  const auto& base = map.agent->bases.front();
  const auto whole = [&](const Oid& oid) { return map::whole_oid(base, oid, address); };
  const auto cell = [&](const Oid& column) -> auto& {
    return objects[snmp::joined(whole(column), {row_of(map, object)})];
  };
  if (object.row.empty()) {
    objects[whole(object.oid)] = number;
    return;
  }
  if (object.count) {
    auto& count = objects.try_emplace(whole(*object.count), std::int64_t{0}).first->second;
    if (number == 0) return;
    if (auto* rows = std::get_if<std::int64_t>(&count)) ++*rows;
  }
  cell(object.oid) = number;
  for (const auto& [column, values] : object.row) {
    const auto* oid = std::get_if<Oid>(&values.front());
    cell(object.column(column)) = oid != nullptr ? snmp::joined(base, *oid) : values.front();
  }
  const auto divisor = static_cast<std::int64_t>(point.divide);
  if (object.divisor_column) cell(object.column(*object.divisor_column)) = divisor;
  if (object.scale_column) cell(object.column(*object.scale_column)) = -divisor;
}

void add_unit(Station& station, snmp::Objects& objects) {
  const auto& map = station.unit.map();
  const auto& dialect = *map.agent;
  auto address = dialect.address;
  if (dialect.open_part) address[*dialect.open_part] = station.unit.address();
  objects[snmp::description_oid()] = dialect.description + " (simulated)";
  objects[snmp::model_oid()] = dialect.models.empty() ? Oid{0, 0} : dialect.models.front();
  if (!dialect.units.empty() && dialect.open_part) {
    const Oid index(address.begin(), address.begin() + static_cast<std::ptrdiff_t>(*dialect.open_part) + 1);
    objects[snmp::joined(dialect.units, index)] = "Unit " + std::to_string(station.unit.address());
  }
  const auto now = std::chrono::steady_clock::now();
  for (const auto& point : map.points) add_point(map, point, number_in(station.unit, point, now), address, objects);
}

// Nothing while all its units are silent.
std::optional<snmp::Objects> objects_on(Line& line) {
  snmp::Objects objects;
  for (auto& station : line.stations()) {
    if (station.unit.map().agent && !station.silent) add_unit(station, objects);
  }
  return objects.empty() ? std::nullopt : std::optional(std::move(objects));
}

}  // namespace

std::shared_ptr<const map::Map> with_registers(const map::Map& map) {
  auto played = std::make_shared<map::Map>(map);
  std::map<std::string, std::size_t> places;
  for (auto& point : played->points) {
    const auto place = places.try_emplace(point.location.spelling, places.size()).first->second;
    point.location.address = static_cast<std::uint16_t>(place * registers_of_object);
  }
  return played;
}

Agent::Agent(Simulator& simulator, const snmp::Peer& peer)
    : responder_(peer, [&simulator] {
        std::optional<snmp::Objects> objects;
        simulator.visit([&objects](Line& line) { objects = objects_on(line); });
        return objects;
      }) {}

}  // namespace cooling::sim
