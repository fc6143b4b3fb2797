#include "drivers/map/load_map.hpp"

#include <fmt/format.h>

#include <set>

#include "drivers/map/codec.hpp"
#include "drivers/map/load_dialect.hpp"
#include "drivers/map/load_fingerprint.hpp"
#include "drivers/map/load_objects.hpp"
#include "drivers/map/load_point.hpp"
#include "drivers/map/load_thresholds.hpp"
#include "drivers/map/overlap.hpp"
#include "drivers/map/roles.hpp"

namespace cooling::map {
namespace {

constexpr std::size_t most_states = 256;

std::vector<State> load_state_table(const text::Value& table) {
  std::vector<State> states;
  std::set<std::int64_t> taken;
  const auto entries = table.entries();
  if (entries.empty() || entries.size() > most_states) {
    table.reject(fmt::format("a table of states has from 1 to {} lines", most_states));
    return states;
  }
  for (const auto& entry : entries) {
    check_name(entry);
    text::Fields fields(entry, "the state " + entry.node().key);
    State state{entry.node().key, load_codes(fields.require("code"), -0x80000000LL, 0xFFFFFFFF), load_text(fields)};
    if (state.name == unknown_state) entry.reject_key("the state \"unknown\" is kept for codes that are not listed");
    if (state.codes.empty()) fields["code"].reject("a state needs a code");
    for (const auto code : state.codes) {
      if (!taken.insert(code).second) fields["code"].reject(fmt::format("code {} is listed twice", code));
    }
    states.push_back(std::move(state));
  }
  return states;
}

// Checks the points that other points name, now that all are loaded.
void check_mentions(Map& map, const std::vector<Mention>& mentions) {
  for (const auto& mention : mentions) {
    const auto& other = map.points[mention.point];
    if (other.write_only || other.kind == Kind::clock || !other.gates.empty()) {
      mention.place.reject(
          fmt::format("{} cannot be depended on: it is write-only, a clock, or depends on a point itself", other.name));
    } else if (mention.must_be_boolean && !other.is_boolean()) {
      mention.place.reject(fmt::format("{} is a {}, not an alarm or a status", other.name, name(other.kind)));
    }
  }
  for (const auto& point : map.points) {
    for (const auto& gate : point.gates) map.points[gate.point].slow = map.points[gate.point].slow && point.slow;
  }
}

// A code that its register can never hold would make a state unknown, or a command unconfirmed, for ever.
void check_codes(const text::Value& entry, const Point& point, const Map& map) {
  const auto check = [&](const Point& holder, const std::vector<std::int64_t>& codes) {
    const Point plain{.type = holder.type, .bits = holder.bits, .encoding = holder.encoding};
    for (const auto code : codes) {
      if (std::holds_alternative<std::uint64_t>(encode(plain, static_cast<double>(code)))) continue;
      entry.reject_key(fmt::format("{} is of type {} and can never read {}", holder.name, coding_text(plain), code));
      return;
    }
  };
  for (const auto& state : point.states) check(point, state.codes);
  if (!point.write || !point.write->confirm) return;
  const auto& confirm = *point.write->confirm;
  check(map.points[confirm.point], confirm.codes.on);
  check(map.points[confirm.point], confirm.codes.off);
}

void load_points(const text::Value& table, const StateTables& states, const std::optional<text::Value>& down_if,
                 Map& map) {
  const auto entries = table.entries();
  if (entries.empty() || entries.size() > most_points) {
    table.reject(fmt::format("a map has from 1 to {} points, and this one has {}", most_points, entries.size()));
    return;
  }
  for (const auto& entry : entries) map.index.emplace(entry.node().key, map.index.size());
  PointContext context{map, states, {}};
  map.points.reserve(entries.size());
  for (const auto& entry : entries) map.points.push_back(load_point(entry, context));
  if (context.state_count > most_states_in_all) {
    table.reject(fmt::format("the points have more states than the limit of {} in all", most_states_in_all));
  }
  if (down_if) map.agent->down_if = context.mention(*down_if);
  check_mentions(map, context.mentions);
  for (std::size_t i = 0; i < entries.size(); ++i) check_codes(entries[i], map.points[i], map);
  if (map.agent) return;
  for (const auto& overlap : find_overlaps(map)) entries[overlap.point].reject_key(overlap.message);
  if (std::ranges::all_of(map.points, &Point::write_only)) table.reject("a map needs a point that can be read");
}

}  // namespace

std::optional<Map> load_map(const std::string& name, const text::Node& tree, text::Problems& problems) {
  const auto errors_before = problems.error_count();
  Map map{.name = name};
  {
    text::Fields fields(text::Value(&tree, problems), "the map");
    if (fields.require("format").integer(1, 1000).value_or(map_format) != map_format) {
      fields["format"].reject(
          fmt::format("this version reads map format {}; a later format needs a later version", map_format));
    }
    map.extends = text::lower_case(fields["extends"].text().value_or(""));
    if (!fields["extends"]) fields["drop"].reject("drop needs \"extends\"");
    fields["drop"];
    text::Fields title(fields.require("title"), "title");
    map.title = load_text(title);
    map.document = fields["document"].text().value_or("");
    map.evidence = fields["evidence"].keyword<Evidence>(evidence_names).value_or(map.evidence);
    map.equipment = fields["equipment"].keyword<Equipment>(equipment_names).value_or(map.equipment);
    for (const auto& note : fields["notes"].items()) map.notes.push_back(note.text().value_or(""));
    std::optional<text::Value> down_if;
    if (fields["protocol"].keyword<int>(std::array{"modbus", "snmp"}) == 1) {
      map.agent = load_agent_dialect(fields["dialect"], down_if);
    } else {
      map.dialect = load_dialect(fields.require("dialect"));
    }
    StateTables states;
    for (const auto& table : fields["states"].entries()) states[table.node().key] = load_state_table(table);
    load_points(fields.require("points"), states, down_if, map);
    load_default_thresholds(fields["thresholds"], *tree.file, map);
    map.fingerprint = load_fingerprint(fields["fingerprint"], map, *tree.file);
  }
  if (problems.error_count() != errors_before) return std::nullopt;
  resolve_roles(map);
  return map;
}

}  // namespace cooling::map
