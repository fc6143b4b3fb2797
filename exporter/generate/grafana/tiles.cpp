#include <fmt/format.h>
#include <fmt/ranges.h>

#include "exporter/generate/grafana/parts.hpp"
#include "exporter/generate/grafana/uid.hpp"
#include "exporter/health/condition.hpp"

namespace cooling::generate::grafana {
namespace {

// A tile's title wraps, and would do so at any space or between any two Chinese characters.
std::string unbroken(std::string_view text) {
  std::string joined;
  for (const char c : text) {
    if (static_cast<unsigned char>(c) >= 0xC0 && !joined.empty()) joined += "\u2060";
    joined += c == ' ' ? std::string("\u00A0") : std::string(1, c);
  }
  return joined;
}

// Nine capitals fit the narrowest tile, so longer words may wrap.
Mapping look(std::string_view state, std::string_view en, std::string_view zh, std::string_view shade) {
  return {std::string(state), Text{en.size() > 9 ? std::string(en) : unbroken(en), unbroken(zh)}, shade};
}

// The states that the exporter cannot know of.
std::vector<Mapping> outside_looks() {
  return {look("paging", "PAGING", "正在呼叫", colour::critical), look("past", "NOT NOW", "非实时", colour::lost),
          look("no_exporter", "NO EXPORTER", "采集器离线", colour::lost),
          look("no_scrapes", "NO NEW DATA", "无新数据", colour::lost),
          look("outdated", "OLD VERSION", "版本过旧", colour::warning)};
}

std::vector<Mapping> unit_looks() {
  using namespace colour;
  // In the order of `health::conditions`.
  constexpr std::array en{"CRITICAL",   "STALLED",  "BUS DOWN", "NO REPLY", "BLIND SPOT", "WARNING",
                          "NO READING", "starting", "stopped",  "running",  "answering"};
  constexpr std::array shades{critical, lost, lost, lost, warning, warning, warning, neutral, idle, good, good};
  static_assert(en.size() == health::conditions.size());
  auto looks = outside_looks();
  looks.push_back(look("maintenance", "maint.", "维护中", calm));
  looks.push_back(look("shelved", "shelved", "已搁置", calm));
  for (std::size_t i = 0; i < en.size(); ++i)
    looks.push_back(look(health::conditions.at(i).name, en.at(i), health::conditions.at(i).zh, shades.at(i)));
  return looks;
}

// A tile takes its colour from its value, so the value is a label that holds the state, the temperature and the map.
Query with_reading(std::string_view units) {
  return {fmt::format(R"(label_join({}, "reading", ":", "state", "temp", "map"))", units)};
}

// The tiles of the chosen units among `states`, which are series of `cooling_device_condition`.
Query tiles_of(std::string_view states) {
  return with_reading(fmt::format(R"(({})
* ignoring (state, temp) group_left (temp)
(count_values without () ("temp", round(cooling_device_temperature_celsius, 0.1))
or ignoring (temp) cooling_device_up)
and on (UNIT) SCRAPED)",
                                  states));
}

// Each unit is in one of these.
std::vector<Query> verdicts(bool must_be_now) {
  const std::string condition = "cooling_device_condition == 1";
  const std::string now = must_be_now ? "\nunless on (job, instance) LATER" : "";
  const auto paging =
      with_label("(cooling_device_quiet or ignoring (state) CALM) and on (UNIT) ALERTS{PAGING}", "state", "paging");
  std::vector<Query> queries{
      tiles_of(fmt::format("({1}{0}cooling_device_quiet{0}{2}){3}", "\nor ignoring (state) ", paging, condition, now))};
  if (must_be_now)
    queries.push_back(tiles_of(with_label(condition + " and on (job, instance) LATER", "state", "past")));
  return queries;
}

// What the tile of a map without a temperature says in its place.
std::optional<Text> kind_of(const map::Map& map) {
  if (map.cools() || !map.instances(map.main_temperature(), map::Kind::measurement).empty()) return std::nullopt;
  if (map.equipment == map::Equipment::meter) return Text{"meter", "电表"};
  return map.instances("water_leak", map::Kind::alarm).empty() ? Text{"sensor", "传感器"}
                                                               : Text{"leak\u00A0cable", "漏水检测"};
}

// Without any recent sample in Prometheus, it may be the screen's clock that is fast.
// The `and` drops the empty series that VictoriaMetrics makes of `absent`, and that its `or` would fill in.
std::string as_lost(std::string_view series) {
  return fmt::format("{}\n* on () group_left (state) ({}\nor on () {})", series,
                     with_label("vector(1) and on () absent_over_time(up[2m])", "state", "no_scrapes"),
                     with_label("vector(1)", "state", "no_exporter"));
}

// A name that repeats, or is lost, is followed by its room; and by its exporter where the room does not tell.
void add_places(Panel& panel, const std::string& name, std::string_view series, const std::string& lost) {
  const auto add = [&](const std::string& label, std::string_view same, std::string_view also) {
    panel.queries.push_back({fmt::format(R"x(topk by (job, instance, {0}) (1, group by (job, instance, {0}, tile_{1}) (
label_replace({2} and on ({3}) count by ({3}) ({2}) > 1
or {4}, "tile_{1}", " @ $1", "{1}", "(.+)"))))x",
                                         name, label, series, same, also)});
    panel.fields.insert(panel.fields.begin(), Field{"tile_" + label});
  };
  add("room", name, lost);
  add("instance", name + ", room", lost + " and on (room) vector(1)");
}

}  // namespace

Panel unit_tile(const std::vector<const map::Map*>& maps, bool must_be_now) {
  std::map<std::pair<std::string, std::string>, std::vector<std::string>> maps_by_kind;
  for (const auto* map : maps) {
    if (const auto kind = kind_of(*map)) maps_by_kind[{kind->en, kind->zh}].push_back(map->name);
  }
  Field reading{"reading", both("{{device}}{{tile_room}}{{tile_instance}} {{state}}")};
  for (const auto& state : unit_looks()) {
    const auto add = [&](const std::string& rest, const Text& text) {
      reading.mappings.push_back({state.from + ':' + rest, text, state.colour, Mapping::Match::regex});
    };
    for (const auto& [kind, names] : maps_by_kind) {
      if (state.colour != colour::lost) add(fmt::format(":({})", fmt::join(names, "|")), {kind.first, kind.second});
    }
    add(":.*", state.colour == colour::lost ? Text{"LOST", "失联"} : both("--.-\u00A0°C"));
    add("(-?[0-9]+):.*", both("$1.0\u00A0°C"));
    add("(.+):.*", both("$1\u00A0°C"));
  }
  const auto* unjudged = "cooling_device_up and SCRAPED unless on (job, instance) cooling_device_condition";
  auto queries = verdicts(must_be_now);
  queries.push_back(with_reading(as_lost("topk by (UNIT) (1, group by (UNIT, map) LOST)")));
  queries.push_back(with_reading(with_label(unjudged, "state", "outdated")));
  return {.view = View::tiles, .queries = queries, .fields = {{"state", {}, unit_looks()}, reading}, .title_size = 20};
}

Panel fleet_tiles(const Input& input, bool must_be_now) {
  std::vector<const map::Map*> maps;
  maps.reserve(input.maps.size());
  for (const auto& map : input.maps) maps.push_back(map.get());
  auto panel = unit_tile(maps, must_be_now);
  const auto* exporters = R"(label_join(group by (job, instance) NEVER_ANSWERED, "device", "", "instance"))";
  panel.queries.push_back(with_reading(with_label(with_label(exporters, "map", "-"), "state", "no_exporter")));
  add_places(panel, "device", "cooling_device_up{CHOSEN}", "LOST");
  // So that crac-2 comes before crac-10.
  panel.queries.push_back({R"x(label_replace(label_join(LISTED, "tile_order", " ", "device", "instance"),
"tile_order", "${1}0$2", "tile_order", "(.*[^0-9])([0-9] [^ ]*)"))x"});
  panel.sort_by = {"tile_order"};
  // The link takes what this column would show: the UID of the map's dashboard.
  Field uid{"map", {}, {{"-", both(bus_uid)}}};
  for (const auto& map : input.maps) uid.mappings.push_back({map->name, both(dashboard_uid(map->name))});
  uid.mappings.push_back({"(.+)", both(dashboard_uid("") + "$1"), {}, Mapping::Match::regex});
  panel.fields.insert(panel.fields.begin(), uid);
  panel.link = "/d/${__data.fields.map}?${datasource:queryparam}";
  for (const auto* label : {"job", "instance", "device"})
    panel.link += fmt::format("&var-{0}=${{__data.fields.{0}:percentencode}}", label);
  return panel;
}

Panel group_tiles() {
  // A group whose members are in several rooms has no `room`, and is on the wall of each.
  const std::string groups = R"(cooling_group_units{EXPORTERS, room=~`${room:regex}|`})";
  const auto lost = "(last_over_time(" + groups + "[1d]) unless on (job, instance) NOT_MISSED)";
  Panel panel{.view = View::tiles, .no_data = {"No group is reported", "未报告任何机组群"}, .colour = colour::neutral};
  const auto add = [&](std::string_view more_labels, std::string_view query) {
    panel.queries.push_back(
        {fmt::format("max by (job, instance, group{}) (({})\nand on (job, instance, group) "
                     "last_over_time({}[2m]))",
                     more_labels, query, groups)});
  };
  const auto count = [&](std::string_view query, const Text& suffix) {
    const auto name = fmt::format("Value #{}", ref_id(panel.queries.size()));
    panel.fields.push_back({.name = name, .unit = both("suffix:") + suffix});
    add("", query);
  };
  const auto* paged = R"(cooling_group_condition{state=~"ok|no_spare"} == 1
and on (job, instance, group) ALERTS{PAGING, device=""})";
  // The `and` is for VictoriaMetrics, as in `as_lost`: there a series that fails a comparison stays, empty.
  const auto* few = R"(cooling_group_condition == 1 and cooling_group_condition{state="too_few", severity="warning"})";
  add(", state", fmt::format("{1}{0}{2}{0}{3}{0}cooling_group_condition == 1", "\nor ignoring (state) ",
                             with_label(paged, "state", "paging"),
                             with_label("cooling_group_condition == 1 and on (job, instance) LATER", "state", "past"),
                             with_label(few, "state", "few")));
  count("cooling_group_running_units", {"of", "台运行，共"});
  count("cooling_group_units", {"running,", "台，需"});
  count("cooling_group_min_running_units", {"needed,", "台，备用"});
  count("clamp_min(cooling_group_available_units - ignoring (severity) cooling_group_min_running_units, 0)",
        {"spare", "台"});
  panel.queries.push_back({as_lost("group by (job, instance, group) " + lost)});
  add_places(panel, "group", groups, lost);
  panel.sort_by = {"instance", "group"};
  // A value that is left to Grafana takes all the height, whatever the title needs.
  panel.title_size = 18;
  panel.value_size = 20;

  Field state{"state",
              both("{{group}}{{tile_room}}{{tile_instance}}: {{Value #B}} {{Value #C}} {{Value #D}} {{Value #E}}"),
              outside_looks()};
  const auto& [too_few, unknown, no_spare, ok] = health::group_conditions;
  for (const auto& [words, shade] : {std::pair{too_few, colour::critical},
                                     {{"few", too_few.en, too_few.zh}, colour::warning},
                                     {unknown, colour::lost},
                                     {no_spare, colour::warning},
                                     {ok, colour::good}})
    state.mappings.push_back(look(words.name, words.en, words.zh, shade));
  panel.fields.push_back(state);
  return panel;
}

}  // namespace cooling::generate::grafana
