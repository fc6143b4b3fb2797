#include "exporter/generate/reference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "drivers/map/codec.hpp"
#include "drivers/map/family.hpp"
#include "drivers/map/hazards.hpp"
#include "drivers/map/planner.hpp"
#include "exporter/generate/kinds_page.hpp"
#include "exporter/health/needs.hpp"

namespace cooling::generate {
namespace {

using map::Kind;
using map::number_text;
using map::Point;

std::string markdown(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("\\`*_[]<>|&#$~").find(c) != std::string_view::npos) escaped += '\\';
    escaped += static_cast<unsigned char>(c) < 0x20 ? ' ' : c;
  }
  return escaped;
}

std::string range_text(const map::Range& range) {
  return fmt::format("{} to {}", number_text(range.min), number_text(range.max));
}

void describe_number(const Point& point, std::vector<std::string>& facts) {
  auto scale = coding_text(point);
  if (point.offset != 0) scale += " + " + number_text(point.offset);
  if (point.multiply != 1) scale += " × " + number_text(point.multiply);
  if (point.divide != 1) scale += " ÷ " + number_text(point.divide);
  facts.push_back(point.unit.symbol.empty() ? scale : scale + ", " + markdown(point.unit.symbol));
  if (point.valid) facts.push_back("valid from " + range_text(*point.valid));
}

std::string meaning(const map::Map& map, const Point& point) {
  std::vector<std::string> facts;
  if (point.is_number()) describe_number(point, facts);
  if (counts_energy(point)) facts.push_back(fmt::format("also in `{}`", map::energy_family.name));
  if (point.kind == Kind::alarm)
    facts.push_back(fmt::format("{}{}", name(point.severity), point.summary ? ", a summary" : ""));
  if (point.stops_cooling && map.cools()) facts.emplace_back("stops the cooling");
  const auto& [on, off] = point.polarity;
  if (point.is_boolean() &&
      (off != std::vector<std::int64_t>{0} || (!on.empty() && on != std::vector<std::int64_t>{1}))) {
    if (!on.empty()) facts.push_back(fmt::format("on: {}", fmt::join(on, ", ")));
    if (!off.empty()) facts.push_back(fmt::format("off: {}", fmt::join(off, ", ")));
  }
  for (const auto& state : point.states)
    facts.push_back(fmt::format("{} `{}`", fmt::join(state.codes, ", "), state.name));
  for (const auto& field : point.clock_fields)
    facts.push_back(fmt::format("{} {}", name(field.part), field.location.spelling));
  for (const auto& gate : point.gates) {
    facts.push_back(fmt::format("left out while `{}` is {}", map.points[gate.point].name, gate.open_when ? 0 : 1));
  }
  if (point.objects.size() > 1) facts.push_back("or else from " + snmp::oid_text(point.objects.back().oid));
  if (point.optional) facts.emplace_back("a unit may lack it");
  if (!point.note.empty()) facts.push_back(markdown(point.note));
  if (!point.assumed.empty()) facts.push_back("**Assumed:** " + markdown(point.assumed));
  return fmt::format("{}", fmt::join(facts, "; "));
}

std::string writing(const map::Map& map, const Point& point) {
  if (!point.write) return "";
  const auto& rule = *point.write;
  if (rule.is_protected) return "never (protection)";
  auto text = fmt::format("function {}", static_cast<int>(rule.function));
  if (rule.range) text += fmt::format("; {}{}", range_text(*rule.range), rule.range_is_guard ? " (our guard)" : "");
  if (!rule.range && point.is_number()) text += "; needs `limits`";
  if (rule.confirm) text += fmt::format("; confirmed by `{}`", map.points[rule.confirm->point].name);
  if (rule.overridden_by) text += fmt::format("; overridden while `{}`", map.points[*rule.overridden_by].name);
  return rule.stops_unit ? text + "; can stop the unit" : text;
}

std::string point_row(const map::Map& map, const Point& point) {
  return fmt::format("| {} | `{}` | {} | {} | {} | {} | {} |\n", markdown(point.place()), point.name,
                     markdown(point.title.en), markdown(point.title.zh),
                     point.write_only ? "none (write-only)" : fmt::format("`{}`", family_of(point).name),
                     meaning(map, point), writing(map, point));
}

std::string reads_table(const map::Map& map) {
  std::string text =
      "| table | wire address | count | polled at | bus time at 9600 baud |\n| --- | --- | --- | --- | --- |\n";
  for (const auto& [read, slow] : plan_polls(map, {})) {
    text += fmt::format("| {} | {} (0x{:04X}) | {} | `{}` | {:.0f} ms |\n", name(read.table), read.address,
                        read.address, read.count, slow ? "settings_interval" : "interval",
                        1000 * seconds(bus_time(map.dialect, {}, read)));
  }
  return text;
}

std::string impossible_findings(const map::Map& map) {
  std::string rows;
  for (const auto& row : health::kinds) {
    if (const auto lack = health::lack_for(row.kind, map); !lack.empty())
      rows += fmt::format("| `{}` | {} |\n", row.name, lack);
  }
  const auto* heading = "\n## Findings that it cannot have\n\n";
  return heading + (rows.empty() ? "None.\n" : "| finding | why |\n| --- | --- |\n" + rows);
}

std::string agent_facts(const map::Map& map) {
  const auto& dialect = *map.agent;
  std::vector<std::string> bases;
  std::ranges::transform(dialect.bases, std::back_inserter(bases), snmp::oid_text);
  std::string text = "- It is read over SNMP.";
  if (!bases.front().empty()) text += fmt::format(" Each OID follows {}.", fmt::join(bases, " or "));
  if (!dialect.address.empty())
    text += fmt::format(" The unit's address, such as {}, follows each that does not end in 0.",
                        snmp::oid_text(dialect.address));
  if (const auto notice = unwatched_hazards(map)) text += fmt::format("\n- **{}**", notice->en);
  return text + "\n";
}

std::string page(const map::Map& map) {
  auto text = fmt::format("# {}\n\n{} ({}). Generated from the map by `cooling_exporter generate`.\n\n",
                          markdown(map.name), markdown(map.title.en), markdown(map.title.zh));
  // In the order of `map::Evidence`.
  constexpr std::array grades{"**from the manual**. No capture of a real unit confirms it.",
                              "**confirmed by a capture** of a real unit.",
                              "**from a third party**. Neither a document of the vendor's nor a capture confirms it."};
  text += fmt::format("- Evidence: {}\n", grades.at(static_cast<std::size_t>(map.evidence)));
  if (!map.document.empty()) text += fmt::format("- Manual: {}\n", markdown(map.document));
  if (!map.extends.empty() && map.extends != map.name)
    text += fmt::format("- A variant of [{0}]({0}.md).\n", map.extends);
  text += fmt::format("- {} points, of which {} are alarms and {} rest on an assumption.\n", map.points.size(),
                      std::ranges::count(map.points, Kind::alarm, &Point::kind),
                      std::ranges::count_if(map.points, [](const Point& point) { return !point.assumed.empty(); }));
  if (map.shipped) text += "- Titles, severities and translations are model-labelled.\n";
  if (!map.dialect.bauds.empty()) text += fmt::format("- Baud rates: {}.\n", fmt::join(map.dialect.bauds, ", "));
  if (map.agent) text += agent_facts(map);
  for (const auto& note : map.notes) text += fmt::format("- {}\n", markdown(note));
  text += fmt::format("\n## Points\n\n| {} | point | title | 名称 | series | reading | writing |\n",
                      map.agent ? "OID [row]" : "register");
  text += "| --- | --- | --- | --- | --- | --- | --- |\n";
  for (const auto& point : map.points) text += point_row(map, point);
  text += impossible_findings(map);
  return map.agent ? text : text + "\n## Reads\n\n" + reads_table(map);
}

std::string hazard_alarms(const map::Map& map) {
  std::set<std::string> names;
  for (const auto point : map.with(map::Role::hazard))
    names.insert(fmt::format("`{}`", map::without_instance(map.points[point].name)));
  if (names.empty()) return map.cools() ? "**none**" : "";
  return fmt::format("{}", fmt::join(names, ", "));
}

std::string make_row(const map::Map& map) {
  constexpr std::array grades{"the vendor", "a real unit", "**a third party**"};  // in the order of `map::Evidence`
  const auto is_writable = [](const Point& point) { return point.write && !point.write->is_protected; };
  const auto is_assumed = [](const Point& point) { return !point.assumed.empty(); };
  return fmt::format("| [{0}](maps/{0}.md) | {1}<br>{2} | {3} | {4} | {5} | {6} | {7} of {8} | {9}: {10} |\n", map.name,
                     markdown(map.title.en), markdown(map.title.zh), map.agent ? "SNMP" : "Modbus",
                     std::ranges::count(map.points, Kind::alarm, &Point::kind), hazard_alarms(map),
                     std::ranges::any_of(map.points, is_writable) ? "yes" : "",
                     std::ranges::count_if(map.points, is_assumed), map.points.size(),
                     grades.at(static_cast<std::size_t>(map.evidence)), markdown(map.document));
}

std::string makes_page(const Input& input) {
  std::string text =
      "# Makes\n\n"
      "Generated from the maps by `cooling_exporter generate`. For any other make, [add a map](adding-a-map.md).\n\n"
      "**A map that rests on documents has met no real unit.** Read the notes at the top of its page, which say what "
      "it "
      "lacks.\n"
      "Then [compare it with the panel](commissioning.md#2-compare-with-the-panel).\n\n"
      "| map | model | protocol | alarms | for smoke, fire or water | writes | points assumed | rests on |\n"
      "| --- | --- | --- | --- | --- | --- | --- | --- |\n";
  for (const auto& map : input.maps) text += make_row(*map);
  return text;
}

}  // namespace

std::vector<File> reference_files(const Input& input) {
  std::vector<File> files{kinds_page(), {"docs/makes.md", makes_page(input)}, {"docs/flags.md", input.flags_page}};
  for (const auto& map : input.maps) files.push_back({fmt::format("docs/maps/{}.md", map->name), page(*map)});
  return files;
}

}  // namespace cooling::generate
