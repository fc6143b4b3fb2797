#include "drivers/map/load_objects.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cooling::map {
namespace {

using text::Fields;
using text::Value;

// A base, an OID, an address and a row's index together stay within what SNMP allows.
constexpr std::size_t longest_part = 40;
constexpr std::size_t most_alternatives = 64;
constexpr std::size_t most_cells = 8;
constexpr std::int64_t last_column = 0xFFFF;

std::optional<snmp::Oid> load_oid(const Value& value) {
  const auto text = value.text();
  if (!text) return std::nullopt;
  auto oid = snmp::parse_oid(*text);
  if (oid && oid->size() <= longest_part) return oid;
  return value.reject(
      fmt::format("write an OID as at most {} numbers with dots between them; no MIB is read", longest_part));
}

std::vector<Value> limited_items(const Value& list) {
  auto items = list.items();
  if (items.size() <= most_alternatives && (!items.empty() || !list)) return items;
  list.reject(fmt::format("this list has from 1 to {} entries", most_alternatives));
  return {};
}

std::vector<snmp::Oid> load_whole_oids(const Value& list) {
  std::vector<snmp::Oid> oids;
  for (const auto& item : limited_items(list)) {
    auto oid = load_oid(item);
    if (oid && (oid->size() < 2 || oid->front() != 1 || oid->at(1) > 39)) item.reject("a whole OID begins with 1.3");
    if (oid) oids.push_back(std::move(*oid));
  }
  return oids;
}

std::vector<Cell> load_cells(const Value& table) {
  std::vector<Cell> cells;
  const auto entries = table.entries();
  if (table && (entries.empty() || entries.size() > most_cells)) {
    table.reject(fmt::format("name from 1 to {} columns, as in {{ 2 = \"Supply Temperature\" }}", most_cells));
    return cells;
  }
  for (const auto& entry : entries) {
    const auto column = snmp::parse_oid(entry.node().key);
    if (!column || column->size() != 1 || column->front() == 0) entry.reject_key("this key is the number of a column");
    auto& cell = cells.emplace_back(Cell{column ? column->front() : 1});
    for (const auto& item : limited_items(entry)) {
      if (item.is(text::Node::Type::integer)) {
        cell.values.emplace_back(item.node().integer);
      } else if (const auto text = item.text()) {
        if (const auto oid = snmp::parse_oid(*text); oid && oid->size() > 1) cell.values.emplace_back(*oid);
        cell.values.emplace_back(*text);
      }
    }
  }
  std::ranges::sort(cells, {}, &Cell::column);
  return cells;
}

std::optional<std::uint32_t> load_column(const Value& value, const Object& object, const Point& point) {
  if (!object.is_in_named_row() || !point.is_number())
    return value.reject("a column with the scale is for a measurement or a setting that has \"row\"");
  const auto column = value.integer(1, last_column);
  return column ? std::optional(static_cast<std::uint32_t>(*column)) : std::nullopt;
}

Object load_object(Fields& fields, const Point& point) {
  Object object{load_oid(fields.require("oid")).value_or(snmp::Oid{1})};
  if (fields["rows"]) {
    fields["row"].reject("\"row\" finds one row and \"rows\" counts them; give one of the two");
    object.count = load_oid(fields.require("count")).value_or(snmp::Oid{0});
    if (!point.is_boolean()) fields["rows"].reject("rows is for an alarm or a status");
  }
  object.row = load_cells(fields[fields["rows"] ? "rows" : "row"]);
  if (object.count && object.row.size() > 1) fields["rows"].reject("rows names one column");
  if (!object.row.empty() && object.oid.back() == 0) fields["oid"].reject("this is a scalar, not a table's column");
  if (object.row.empty()) fields["except"].reject("except needs \"row\" or \"rows\"");
  object.except = load_cells(fields["except"]);
  object.divisor_column = load_column(fields["divisor_column"], object, point);
  object.scale_column = load_column(fields["scale_column"], object, point);
  if (object.divisor_column) fields["scale_column"].reject("give divisor_column or scale_column, not both");
  return object;
}

// `4.1.3 [2 = Supply Temperature]`
std::string spelling_of(const Object& object) {
  std::vector<std::string> names;
  if (object.row.empty()) return snmp::oid_text(object.oid);
  for (const auto& value : object.row.front().values) {
    if (const auto* text = std::get_if<std::string>(&value)) names.push_back(*text);
    if (const auto* number = std::get_if<std::int64_t>(&value)) names.push_back(std::to_string(*number));
  }
  return fmt::format("{} [{}]", snmp::oid_text(object.oid), fmt::join(names, ", "));
}

void load_address(const Value& value, AgentDialect& dialect) {
  auto text = value.text();
  if (!text) return;
  if (const auto star = text->find('*'); star != std::string::npos) {
    dialect.open_part = std::ranges::count(text->substr(0, star), '.');
    (*text)[star] = '1';
  }
  const auto address = snmp::parse_oid(*text);
  if (!address || address->size() > 8 || text->starts_with('.')) {
    value.reject("address is up to 8 numbers with dots between them, of which one may be *, as in \"1.*.1\"");
    dialect.open_part.reset();
    return;
  }
  dialect.address = *address;
}

}  // namespace

AgentDialect load_agent_dialect(const Value& table, std::optional<Value>& down_if) {
  using namespace std::chrono_literals;
  AgentDialect dialect;
  if (table) {
    Fields fields(table, "the [dialect] of an SNMP map");
    dialect.bases = load_whole_oids(fields["base"]);
    load_address(fields["address"], dialect);
    auto& habits = dialect.habits;
    if (const auto most = fields["max_read"].integer(1, 128)) habits.most_objects = static_cast<std::size_t>(*most);
    habits.bulk = fields["bulk"].boolean().value_or(true);
    habits.slow_misses = fields["slow_misses"].boolean().value_or(false);
    dialect.timeout = fields["timeout"].duration(1ms, 30s);
    if (fields["down_if"]) down_if = fields["down_if"];
  }
  if (dialect.bases.empty()) dialect.bases.emplace_back();
  return dialect;
}

void load_objects(Fields& fields, Point& point, const AgentDialect& dialect) {
  if (point.kind == Kind::command || point.kind == Kind::clock)
    fields["kind"].reject("SNMP is only read, so its maps have no command and no clock");
  for (const auto* key : {"write", "write_only"}) fields[key].reject("nothing is ever written over SNMP");
  fields["register"].reject("a point of an SNMP map has an \"oid\", and no register");
  point.type = Type::int64;
  point.optional = fields["optional"].boolean().value_or(false);
  point.objects.push_back(load_object(fields, point));
  point.location.spelling = spelling_of(point.objects.front());
  if (fields["fallback"]) {
    Fields fallback(fields["fallback"], "fallback");
    auto& object = point.objects.emplace_back(load_object(fallback, point));
    if (!point.is_number()) fallback["divide"].reject("divide is for a measurement or a setting");
    if (const auto divide = fallback["divide"].integer(1, 1'000'000'000)) object.divide = static_cast<double>(*divide);
  }
  const auto is_part = [](const Object& object) {
    return object.oid.size() < 2 || object.oid[0] != 1 || object.oid[1] != 3;
  };
  if (dialect.bases.front().empty() && std::ranges::any_of(point.objects, is_part))
    fields["oid"].reject("a whole OID begins with 1.3; or give the [dialect] a base");
}

void load_agent_fingerprint(Fields& fields, AgentDialect& dialect) {
  dialect.models = load_whole_oids(fields["object_id"]);
  dialect.description = fields["description"].text(200).value_or("");
  dialect.units = load_oid(fields["units"]).value_or(snmp::Oid{});
  if (!dialect.units.empty() && (dialect.units.size() < 2 || dialect.units.front() != 1))
    fields["units"].reject("a whole OID begins with 1.3");
  if (dialect.address.empty()) fields["units"].reject("units needs an address in the [dialect]");
}

}  // namespace cooling::map
