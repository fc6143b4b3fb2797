#include <fmt/format.h>

#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/parts.hpp"

namespace cooling::generate::zabbix {
namespace {

constexpr int most_labels = 32;

// As `literal` does for a map's text. Zabbix would refuse the whole host for one tag that is too long.
constexpr const char* literal_script = R"js(function literal(text, longest) {
  text = text.replace(/[\x00-\x1f\x7f]/g, ' ').replace(/[{$]/g, '$&\u2060').trim();
  return text.length > longest ? text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '') + '\u2026' : text;
}
)js";

// Without a page nothing is known, which is not the same as an empty list.
constexpr const char* rows_script = R"js(if (!list) return null;
var taken = [];
return JSON.stringify(Object.keys(list).map(function (id) {
  var name = literal(list[id].name, 64), row = {};
  if (taken.indexOf(name) >= 0) name += ' ' + id;
  taken.push(name);
  row['{#' + macro + '}'] = name;
  row['{#' + macro + '.ID}'] = id;
  return row;
}));
)js";

// The scheme is left out of the id, so that turning TLS on keeps the hosts. Visible names must be unique too, so one
// that had to be altered ends in a part of the id.
constexpr const char* units_script =
    R"js(var exporter = '{$COOLING.NAME}' || '{$COOLING.URL}'.replace(/^\w+:\/\/([^\/]*@)?/, '');
return JSON.stringify(JSON.parse(value).devices.map(function (device) {
  var hash = sha256(encodeURIComponent(exporter) + '/' + encodeURIComponent(device.name)).slice(0, 12);
  var words = (device.name.match(/[A-Za-z0-9]+/g) || ['unit']).join('-').slice(0, 40);
  var name = literal(device.name, 64) + ' (' + literal(exporter, 48) + ')';
  var row = {
    '{#ID}': 'cooling-' + words + '-' + hash,
    '{#NAME}': name === device.name + ' (' + exporter + ')' ? name : name + ' ' + hash,
    '{#EXPORTER}': literal(exporter, 255),
    '{#DEVICE}': literal(device.name, 255),
    '{#QUERY}': encodeURIComponent(device.name),
    '{#BUS}': literal(device.bus, 64),
    '{#MAP}': device.map
  };
  Object.keys(device.labels).sort().forEach(function (label, i) {
    row['{#LABEL.' + (i + 1) + '}'] = literal(label, 255);
    row['{#VALUE.' + (i + 1) + '}'] = literal(device.labels[label], 255);
  });
  return row;
}));
)js";

Json tag(const std::string& name, const std::string& value) { return {{"tag", name}, {"value", value}}; }

Json host_prototype(const Template& exporter) {
  return {{"uuid", exporter.uuid_of("host", "unit")},
          {"host", "{#ID}"},
          {"name", "{#NAME}"},
          {"group_links", Json::array({{{"group", {{"name", unit_group}}}}})},
          {"macros", Json::array({{{"macro", "{$COOLING.DEVICE}"}, {"value", "{#QUERY}"}}})},
          {"tags", Json::array({tag("bus", "{#BUS}"), tag("device", "{#DEVICE}"), tag("instance", "{#EXPORTER}"),
                                tag("map", "{#MAP}")})},
          {"custom_interfaces", "YES"}};
}

void add_override(Json& overrides, const std::string& name, Json condition, const char* what, Json value) {
  condition["formulaid"] = "A";
  const Json operation{
      {"operationobject", "HOST_PROTOTYPE"}, {"operator", "REGEXP"}, {what, Json::array({std::move(value)})}};
  overrides.push_back({{"name", name},
                       {"step", std::to_string(overrides.size() + 1)},
                       {"filter", {{"conditions", Json::array({std::move(condition)})}}},
                       {"operations", Json::array({operation})}});
}

}  // namespace

Step discovery_script(const std::string& body) { return script(literal_script + body); }

Step summary_discovery(std::string_view list, std::string_view macro) {
  return discovery_script(fmt::format("var list = JSON.parse(value).{}, macro = '{}';\n{}", list, macro, rows_script));
}

void add_unit_discovery(Template& exporter, const Input& input) {
  exporter.add_macro("DISCOVERY.INTERVAL", "1m",
                     {"How soon new units, and changed macros of this host, reach the units' hosts.",
                      "新增机组及本主机宏的改动多久后同步到机组主机。"});
  exporter.add_macro(
      "NAME", "",
      {"Names this exporter in its units' hosts, in place of the URL. No ' or \\. A change makes new hosts.",
       "在机组主机名中代替 URL 表示本采集器。不能含 ' 或 \\。更改后会生成新主机。"});
  // A prototype has one fixed list of templates and one of tags; only overrides can vary them.
  auto overrides = Json::array();
  for (int i = 1; i <= most_labels; ++i) {
    const auto label = fmt::format("{{#LABEL.{}}}", i);
    add_override(overrides, fmt::format("Label {}", i), {{"macro", label}, {"operator", "EXISTS"}}, "tags",
                 tag(label, fmt::format("{{#VALUE.{}}}", i)));
  }
  const auto link = [&](const std::string& name, const std::string& pattern, const std::string& map) {
    add_override(overrides, name, {{"macro", "{#MAP}"}, {"value", pattern}}, "templates",
                 {{"name", unit_template_name(map)}});
    overrides.back()["stop"] = "STOP";
  };
  for (const auto& map : input.maps) link("Map " + map->name, '^' + map->name + '$', map->name);
  link("Any other map", ".", "");
  // Never throttled: each run also copies this host's macros, such as a new password, to the units.
  exporter.add_http_rule("cooling.units", {"Units", "机组"}, "/api/v1/devices", discovery_script(units_script),
                         {{"host_prototypes", Json::array({host_prototype(exporter)})}, {"overrides", overrides}});
}

}  // namespace cooling::generate::zabbix
