#include "drivers/map/load_point.hpp"

#include <fmt/format.h>

#include <limits>

#include "drivers/map/codec.hpp"
#include "drivers/map/layout.hpp"
#include "drivers/map/load_dialect.hpp"
#include "drivers/map/load_objects.hpp"
#include "drivers/map/load_place.hpp"
#include "drivers/map/load_write_rule.hpp"
#include "drivers/map/vocabulary.hpp"

namespace cooling::map {
namespace {

constexpr std::size_t longest_name = 100;
constexpr std::size_t longest_title = 500;
constexpr std::int64_t largest_factor = 1'000'000'000;

// Manuals print raw values with a sign or without, so both are taken as bit patterns.
std::vector<std::uint64_t> load_patterns(const text::Value& value, const Point& point) {
  const auto type = point.type;
  const auto half = static_cast<std::int64_t>(mask_of(point) >> 1U);
  const auto most = width_in_bits(type) == 64 ? half : half * 2 + 1;
  std::vector<std::uint64_t> patterns;
  for (const auto code : load_codes(value, type == Type::bit || point.bits ? 0 : -half - 1, most)) {
    patterns.push_back(static_cast<std::uint64_t>(code) & mask_of(point));
  }
  return patterns;
}

Polarity load_polarity(text::Fields& fields, const Point& point) {
  const auto type = point.type;
  const auto codes = [&](const text::Value& value) {
    std::vector<std::int64_t> numbers;
    for (const auto bits : load_patterns(value, point)) {
      // A float's codes are its values, not its bits.
      const auto as_written = type == Type::float32 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
      const bool whole = width_in_bits(type) < 64 && type < Type::float32;
      numbers.push_back(whole ? static_cast<std::int64_t>(raw_number(point, bits)) : as_written);
    }
    return numbers;
  };
  Polarity polarity{codes(fields["on"]), codes(fields["off"])};
  if (std::ranges::find_first_of(polarity.on, polarity.off) != polarity.on.end())
    fields["off"].reject("a value cannot mean both on and off");
  return polarity;
}

double load_factor(const text::Value& value) {
  if (value.is(text::Node::Type::real)) {
    value.reject("divide and multiply are whole numbers: a scale of 0.1 is divide = 10");
    return 1;
  }
  return static_cast<double>(value.integer(1, largest_factor).value_or(1));
}

// A difference of 9 °F is 5 K, where a temperature of 9 °F is -12.8 °C.
bool names_a_difference(std::string_view point) {
  constexpr std::array endings{"differential", "difference", "hysteresis", "band",
                               "offset",       "correction", "superheat",  "subcooling"};
  return std::ranges::any_of(endings, [&](const char* ending) { return without_instance(point).ends_with(ending); });
}

void load_scale(text::Fields& fields, Point& point) {
  if (const auto unit = fields["unit"].text(40)) point.unit = find_unit(*unit);
  if (names_a_difference(point.name)) point.unit.zero = 0;
  point.divide = load_factor(fields["divide"]);
  point.multiply = load_factor(fields["multiply"]);
  point.offset = fields["offset"].number().value_or(0);
  point.valid = fields["valid"].range();
}

void load_states(const text::Value& entry, text::Fields& fields, Point& point, PointContext& context) {
  const auto& tables = context.states;
  const auto table = fields["states"].text().value_or(point.name);
  const auto found = tables.find(table);
  if (found != tables.end()) {
    context.state_count += found->second.size();
    if (context.state_count <= most_states_in_all) point.states = found->second;
    return;
  }
  std::vector<std::string> names;
  if (!entry.problems().full()) {
    for (const auto& known : tables) names.push_back(known.first);
  }
  (fields["states"] ? fields["states"] : entry)
      .reject(fmt::format("there is no [states.{}]{}", table, text::suggestion(table, names)));
}

void load_alarm(text::Fields& fields, Point& point) {
  point.severity = fields.require("severity").keyword<Severity>(severity_names).value_or(point.severity);
  point.summary = fields["summary"].boolean().value_or(false);
  point.stops_cooling = fields["stops_cooling"].boolean().value_or(point.severity == Severity::critical ||
                                                                   without_instance(point.name) == "stopped_by_fault");
  if (fields["check"]) {
    text::Fields check(fields["check"], "check");
    point.check = load_text(check);
  }
}

void load_validity(text::Fields& fields, Point& point, PointContext& context) {
  point.invalid = load_patterns(fields["invalid"], point);
  if (!fields["invalid"] && point.is_number() && point.type == Type::int16) {
    for (const auto code : context.map.dialect.invalid) point.invalid.push_back(static_cast<std::uint16_t>(code));
  }
  constexpr std::size_t most_gates = 8;
  for (const bool open_when : {false, true}) {
    const auto value = fields[open_when ? "only_if" : "omit_if"];
    const auto names = value.items();
    if (names.size() > most_gates) value.reject(fmt::format("more points than the limit of {}", most_gates));
    for (std::size_t i = 0; i < std::min(names.size(), most_gates); ++i) {
      if (const auto gate = context.mention(names[i])) point.gates.push_back({*gate, open_when});
    }
  }
}

void load_typical(const text::Value& value, Point& point) {
  if (point.is_number()) {
    point.typical = value.number();
  } else if (point.is_boolean()) {
    if (const auto on = value.boolean()) point.typical = *on ? 1 : 0;
  } else if (const auto state = value.text()) {
    const auto* found = point.state_named(*state);
    if (found == nullptr) value.reject(fmt::format("{} has no state \"{}\"", point.name, *state));
    if (found != nullptr && !found->codes.empty()) point.typical = static_cast<double>(found->codes.front());
  }
}

void load_use(text::Fields& fields, Point& point, PointContext& context) {
  if (point.kind != Kind::alarm) {
    point.write_only = fields["write_only"].boolean().value_or(false);
    if (fields["write"]) point.write = load_write_rule(fields["write"], point, context);
    if (point.write_only) fields.require("write");
  }
  const bool option = point.write && (point.kind == Kind::status || point.kind == Kind::state);
  const bool seldom =
      option || point.kind == Kind::setting || point.kind == Kind::clock || point.unit.quantity == Quantity::time;
  point.slow = fields["poll"].keyword<int>(std::array{"fast", "slow"}).value_or(seldom ? 1 : 0) == 1;
  if (point.slow && point.kind == Kind::alarm) fields["poll"].reject("an alarm is always polled fast");
}

void complete_title(text::Fields& fields, Point& point) {
  if (fields["en"] && fields["zh"]) return;
  const auto* term = term_for(point.name);
  if (term == nullptr || term->kind != point.kind) return;
  const auto usual = term->title_of(point.name);
  if (!fields["en"]) point.title.en = usual.en;
  if (!fields["zh"]) point.title.zh = usual.zh;
}

// Without a kind, which keys belong is not known; none of them is then reported as unknown.
void excuse_keys(text::Fields& fields) {
  for (const auto* key :
       {"register", "table",    "type",    "bit",      "byte",    "word_order",   "unit",       "divide",
        "multiply", "offset",   "valid",   "invalid",  "omit_if", "only_if",      "on",         "off",
        "states",   "severity", "summary", "check",    "poll",    "write",        "write_only", "typical",
        "fields",   "bcd",      "bits",    "encoding", "high",    "stops_cooling"}) {
    fields[key];
  }
  for (const auto* key :
       {"oid", "row", "rows", "count", "except", "divisor_column", "scale_column", "fallback", "optional"})
    fields[key];
}

}  // namespace

std::optional<std::size_t> PointContext::mention(const text::Value& name, bool must_be_boolean) {
  const auto text = name.text();
  if (!text) return std::nullopt;
  const auto point = map.index_of(text::lower_case(*text));
  if (point) {
    mentions.push_back({name, *point, must_be_boolean});
    return point;
  }
  std::vector<std::string> names;
  if (!name.problems().full()) {
    for (const auto& known : map.index) names.push_back(known.first);
  }
  return name.reject(fmt::format("there is no point \"{}\"{}", *text, text::suggestion(*text, names)));
}

Text load_text(text::Fields& fields) {
  const auto zh = fields["zh"].text(longest_title);
  const auto en = (fields["zh"] ? fields["en"] : fields.require("en")).text(longest_title);
  return {en.value_or(zh.value_or("")), zh.value_or(en.value_or(""))};
}

void check_name(const text::Value& entry) {
  const auto& name = entry.node().key;
  if (name.empty() || name.size() > longest_name || name.front() < 'a' ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    entry.reject_key(fmt::format(
        "\"{}\" is not a snake_case name: a lower-case letter, then such letters, digits or _, at most {} in all", name,
        longest_name));
  }
}

Point load_point(const text::Value& entry, PointContext& context) {
  check_name(entry);
  Point point{.name = entry.node().key};
  text::Fields fields(entry, point.name);
  point.title = load_text(fields);
  point.assumed = fields["assumed"].text().value_or("");
  point.note = fields["note"].text().value_or("");
  const auto kind = fields.require("kind").keyword<Kind>(kind_names);
  if (!kind) {
    excuse_keys(fields);
    return point;
  }
  point.kind = *kind;
  complete_title(fields, point);
  if (context.map.agent) {
    load_objects(fields, point, *context.map.agent);
  } else {
    fields["oid"].reject("an oid needs protocol = \"snmp\" at the top of the map");
    load_place(fields, point, context.map.dialect);
  }
  if (point.is_number()) load_scale(fields, point);
  if (point.kind == Kind::state) load_states(entry, fields, point, context);
  if (point.kind == Kind::alarm) load_alarm(fields, point);
  if (point.is_boolean()) {
    point.polarity = load_polarity(fields, point);
    if (point.polarity.on.empty() && point.polarity.off.empty()) {
      point.polarity = point.kind == Kind::alarm ? Polarity{{}, {0}} : Polarity{{1}, {0}};
    }
  }
  if (point.kind != Kind::clock) {
    load_validity(fields, point, context);
    load_typical(fields["typical"], point);
  }
  if (!context.map.agent) load_use(fields, point, context);
  return point;
}

}  // namespace cooling::map
