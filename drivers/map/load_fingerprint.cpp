#include "drivers/map/load_fingerprint.hpp"

#include <fmt/format.h>

#include "drivers/map/layout.hpp"
#include "drivers/map/load_dialect.hpp"
#include "drivers/map/load_objects.hpp"

namespace cooling::map {
namespace {

constexpr std::size_t most_entries = 64;

class Loader {
 public:
  Loader(const Map& map, const std::string& file) : map_(map), file_(file) {}

  std::vector<std::size_t> answers(const text::Value& list) const {
    std::vector<std::size_t> points;
    for (const auto& item : limited(list, list.items())) {
      if (const auto index = point(item)) points.push_back(*index);
    }
    return points;
  }

  std::vector<Fingerprint::Mark> marks(const text::Value& table) const {
    std::vector<Fingerprint::Mark> found;
    for (const auto& entry : limited(table, table.entries())) {
      const auto point = point_named(entry.node().key, entry);
      if (const auto range = entry.range(); range && point) found.push_back({*point, *range});
    }
    return found;
  }

  std::vector<Location> refuses(const text::Value& list) const {
    std::vector<Location> locations;
    if (!list) return locations;
    const auto slots = slots_of(map_);
    for (const auto& item : limited(list, list.items())) {
      const auto location = load_location(item, map_.dialect);
      if (!location) continue;
      const auto span = span_of(map_.dialect, Point{.type = Type::uint8}, *location);
      if (std::ranges::any_of(slots, [&](const Slot& slot) { return covers(map_.dialect, slot.span, span); })) {
        reject_own(item, fmt::format("{} holds a point, so the unit does not refuse it", location->spelling));
      } else if (span.count > map_.dialect.largest_read(span.table)) {
        reject_own(item, "a read from the start of its block to this register is longer than max_read allows");
      } else {
        locations.push_back(*location);
      }
    }
    return locations;
  }

  // By wire address, since such a register may lie beyond what the manual's numbering can spell.
  static std::vector<Fingerprint::Constant> constants(const text::Value& list) {
    std::vector<Fingerprint::Constant> found;
    for (const auto& item : limited(list, list.items())) {
      text::Fields fields(item, "a constant");
      const auto word = [&](const char* key) {
        return static_cast<std::uint16_t>(fields.require(key).integer(0, 0xFFFF).value_or(0));
      };
      const auto address = word("address");
      found.push_back({{modbus::Table::holding, address, fmt::format("0x{:04X}", address)},
                       word("value"),
                       fields["optional"].boolean().value_or(false)});
    }
    return found;
  }

  std::optional<std::size_t> point(const text::Value& value) const {
    const auto name = value.text();
    return name ? point_named(*name, value) : std::nullopt;
  }

 private:
  static std::vector<text::Value> limited(const text::Value& whole, std::vector<text::Value> parts) {
    if (parts.size() <= most_entries) return parts;
    whole.reject(fmt::format("{} has more than the limit of {} entries", whole.node().key, most_entries));
    return {};
  }

  void reject_own(const text::Value& place, const std::string& cause) const {
    if (*place.node().file == file_) place.reject(cause);
  }

  std::optional<std::size_t> point_named(const std::string& name, const text::Value& place) const {
    const auto index = map_.index_of(text::lower_case(name));
    if (!index) {
      reject_own(place, fmt::format("there is no point \"{}\"{}", name, text::suggestion(name, map_.point_names())));
    } else if (map_.points[*index].write_only || map_.points[*index].kind == Kind::clock) {
      reject_own(place, fmt::format("{} cannot be in a fingerprint: it is write-only or a clock", name));
      return std::nullopt;
    }
    return index;
  }

  const Map& map_;
  const std::string& file_;
};

}  // namespace

Fingerprint load_fingerprint(const text::Value& table, Map& map, const std::string& file) {
  if (!table) return {};
  text::Fields fields(table, "[fingerprint]");
  const Loader loader(map, file);
  if (map.agent) {
    load_agent_fingerprint(fields, *map.agent);
    return {.answers = loader.answers(fields["answers"]),
            .values = loader.marks(fields["values"]),
            .by_hand = fields["by_hand"].boolean().value_or(false)};
  }
  return {loader.answers(fields["answers"]),      loader.marks(fields["values"]),
          loader.marks(fields["hints"]),          loader.refuses(fields["refuses"]),
          Loader::constants(fields["constants"]), loader.point(fields["own_address"]),
          fields["doubt"].text(200).value_or(""), fields["by_hand"].boolean().value_or(false)};
}

}  // namespace cooling::map
