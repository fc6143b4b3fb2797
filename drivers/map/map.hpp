// A vendor map: one controller model's points and its dialect of Modbus or SNMP. docs/map-format.md describes each
// field.
#pragma once

#include <map>

#include "drivers/map/objects.hpp"
#include "drivers/map/unit.hpp"
#include "drivers/modbus/line.hpp"
#include "drivers/text/toml_fields.hpp"

namespace cooling::map {

using text::Range;

enum class Kind : std::uint8_t { measurement, setting, status, state, alarm, command, clock };
enum class Type : std::uint8_t { bit, int8, uint8, int16, uint16, int32, uint32, int64, uint64, float32, float64 };
enum class WordOrder : std::uint8_t { abcd, cdab, badc, dcba };
enum class Severity : std::uint8_t { critical, warning, info };
enum class Equipment : std::uint8_t { room, cabinet, chiller, sensor, meter };
enum class Evidence : std::uint8_t { manual, capture, third_party };
enum class Encoding : std::uint8_t { binary, bcd, sign_magnitude };
enum class Unlisted : std::uint8_t { refused, answered, ignored };
enum class LongRead : std::uint8_t { refused, cut };
enum class ClockPart : std::uint8_t { second, minute, hour, weekday, day, month, year };
enum class Level : std::uint8_t { warning_above, critical_above, warning_below, critical_below };
// What a point means to the watch.
enum class Role : std::uint8_t {
  none,
  running,
  room_air,  // return air, or what a unit or a sensor has in its place
  supply_air,
  coil,
  supply_water,
  cooling,
  heating,
  humidifying,
  drying,
  stopped_by_fault,
  hazard  // smoke, fire or water
};

inline constexpr std::array kind_names{"measurement", "setting", "status", "state", "alarm", "command", "clock"};
inline constexpr std::array type_names{"bit",    "int8",  "uint8",  "int16",   "uint16", "int32",
                                       "uint32", "int64", "uint64", "float32", "float64"};
inline constexpr std::array word_order_names{"abcd", "cdab", "badc", "dcba"};
inline constexpr std::array severity_names{"critical", "warning", "info"};
inline constexpr std::array equipment_names{"room", "cabinet", "chiller", "sensor", "meter"};
inline constexpr std::array evidence_names{"manual", "capture", "third-party"};
inline constexpr std::array encoding_names{"binary", "bcd", "sign_magnitude"};
inline constexpr std::array clock_part_names{"second", "minute", "hour", "weekday", "day", "month", "year"};
inline constexpr std::array level_names{"warning_above", "critical_above", "warning_below", "critical_below"};
inline constexpr std::array levels{Level::warning_above, Level::critical_above, Level::warning_below,
                                   Level::critical_below};

inline std::string_view name(Kind kind) { return kind_names.at(static_cast<std::size_t>(kind)); }
inline std::string_view name(Type type) { return type_names.at(static_cast<std::size_t>(type)); }
inline std::string_view name(Severity severity) { return severity_names.at(static_cast<std::size_t>(severity)); }
inline std::string_view name(Equipment equipment) { return equipment_names.at(static_cast<std::size_t>(equipment)); }
inline std::string_view name(Evidence evidence) { return evidence_names.at(static_cast<std::size_t>(evidence)); }
inline std::string_view name(Encoding encoding) { return encoding_names.at(static_cast<std::size_t>(encoding)); }
inline std::string_view name(ClockPart part) { return clock_part_names.at(static_cast<std::size_t>(part)); }
inline std::string_view name(Level level) { return level_names.at(static_cast<std::size_t>(level)); }

inline bool is_above(Level level) { return level == Level::warning_above || level == Level::critical_above; }
inline Severity severity(Level level) {
  return level == Level::critical_above || level == Level::critical_below ? Severity::critical : Severity::warning;
}

// The state that takes every code which the map does not list.
constexpr std::string_view unknown_state = "unknown";

struct Text {
  std::string en;
  std::string zh;
};

struct Location {
  modbus::Table table = modbus::Table::holding;
  std::uint16_t address = 0;  // on the wire, from zero
  std::string spelling;       // as the manual prints it
};

// Some bits of a register, both ends included. 0 is the least significant.
struct BitField {
  unsigned first = 0;
  unsigned last = 0;
};

// A second register that counts a number's thousands, or whatever `weight` is.
struct HighPart {
  Location location;
  double weight = 1;
};

struct State {
  std::string name;
  std::vector<std::int64_t> codes;
  Text title;
};

// Raw values that mean on and off. An empty list takes every value that the other does not.
struct Polarity {
  std::vector<std::int64_t> on;
  std::vector<std::int64_t> off;
};

struct ClockField {
  ClockPart part = ClockPart::second;
  Location location;
};

// A reading counts only while another point has a certain value.
struct Gate {
  std::size_t point = 0;
  bool open_when = false;
};

// Where a command's effect shows.
struct Confirmation {
  std::size_t point = 0;
  Polarity codes;
};

struct WriteRule {
  std::optional<Range> range;
  bool range_is_guard = false;  // ours, not the vendor's
  bool is_protected = false;
  bool stops_unit = false;
  std::optional<std::size_t> overridden_by;
  modbus::Function function = modbus::Function::write_register;
  Duration deadline{};
  std::optional<Confirmation> confirm;
  bool confirm_command = false;
  Duration hold{};
  bool always_send_off = false;
  bool send_on_while_running = true;
  bool was_writable = false;
  std::vector<ClockField> clock_fields;
  std::optional<Location> commit;
  std::uint16_t commit_value = 1;
};

// A measurement's limit at one level, in panel units.
struct Limit {
  Level level = Level::warning_above;
  double value = 0;
};

struct Point {
  std::string name;
  Kind kind = Kind::measurement;
  Text title;
  Location location;  // a clock's is that of its lowest field
  Type type = Type::int16;
  std::optional<unsigned> bit;
  std::optional<BitField> bits;
  Encoding encoding = Encoding::binary;
  std::optional<HighPart> high;
  bool low_byte = false;
  WordOrder word_order = WordOrder::abcd;
  Unit unit;
  double divide = 1;
  double multiply = 1;
  double offset = 0;
  std::optional<Range> valid;
  std::vector<std::uint64_t> invalid;
  std::vector<Gate> gates;
  std::vector<Limit> thresholds;  // the defaults
  Polarity polarity;
  std::vector<State> states;
  Severity severity = Severity::warning;
  bool summary = false;
  bool stops_cooling = false;  // while this alarm is raised the unit cools nothing, even if it reads as running
  std::optional<Text> check;
  std::vector<ClockField> clock_fields;
  bool bcd = false;
  bool slow = false;
  std::optional<WriteRule> write;
  bool write_only = false;
  std::string assumed;
  std::string note;
  std::optional<double> typical;  // in the terms of `Sample::value`
  Role role = Role::none;
  std::string channel;  // "2" for `flow_2`, if the map has a `running_2`
  // Only with SNMP, where `location` has nothing but a spelling.
  std::vector<Object> objects;  // the first that the agent has counts
  bool optional = false;        // a unit that lacks it is not blind for that

  bool is_number() const { return kind == Kind::measurement || kind == Kind::setting; }
  bool is_boolean() const { return kind == Kind::status || kind == Kind::alarm || kind == Kind::command; }
  bool is_power() const;
  // "7" or "4-7"; empty for a point that is no part of a register.
  std::string bit_numbers() const;
  // "40002", "40002 bit 7" or "40002 bits 4-7"
  std::string place() const;
  const State* state_with_code(double code) const;
  const State* state_named(std::string_view state) const;
};

struct Dialect {
  int numbering = 0;
  modbus::Table table = modbus::Table::holding;
  bool byte_addressed = false;
  WordOrder word_order = WordOrder::abcd;
  std::uint16_t max_read = 125;
  std::uint16_t max_read_bits = 2000;
  bool even_reads = false;
  std::vector<Location> block_starts;  // by table and address
  std::vector<modbus::Read> readable;
  std::vector<std::int64_t> invalid;
  modbus::Quirks quirks;
  modbus::Function write_function = modbus::Function::write_register;
  modbus::Function coil_write_function = modbus::Function::write_coil;
  int max_address = 247;
  std::vector<int> bauds;
  Unlisted unlisted = Unlisted::refused;
  LongRead long_read = LongRead::refused;

  // How many addresses one register or bit of a table takes up.
  unsigned stride(modbus::Table of) const { return byte_addressed && !modbus::holds_bits(of) ? 2 : 1; }
  unsigned largest_read(modbus::Table of) const { return modbus::holds_bits(of) ? max_read_bits : max_read; }
};

// What `scan` knows a model by.
struct Fingerprint {
  struct Mark {
    std::size_t point = 0;
    Range range;
  };
  // A register without a point that always holds one value.
  struct Constant {
    Location location;
    std::uint16_t value = 0;
    bool optional = false;  // some units hold 0 there, or refuse it
  };
  std::vector<std::size_t> answers;
  std::vector<Mark> values;
  std::vector<Mark> hints;
  std::vector<Location> refuses;
  std::vector<Constant> constants;
  std::optional<std::size_t> own_address;  // the point that holds the unit's address
  std::string doubt;                       // why a match is never certain
  bool by_hand = false;                    // nothing tells the model from others
};

// What one `running` status stands for: the whole unit, or a part of it that starts and stops by itself.
struct Channel {
  std::size_t running = 0;
  std::string number;                 // empty for the whole unit
  std::vector<std::size_t> trips;     // its `stopped_by_fault` alarms
  std::vector<std::size_t> stoppers;  // all its alarms that stop the cooling

  // A point that is no channel's own concerns them all.
  bool is_concerned_by(const Point& point) const {
    return number.empty() || point.channel.empty() || point.channel == number;
  }
};

struct Map {
  std::string name;
  std::string extends;
  bool shipped = false;
  Text title;
  std::string document;
  Evidence evidence = Evidence::manual;
  Equipment equipment = Equipment::room;
  std::vector<std::string> notes;
  Dialect dialect;
  std::optional<AgentDialect> agent;  // in place of that, where the protocol is SNMP
  std::vector<Point> points;          // in the file's order, a parent's first
  Fingerprint fingerprint;
  std::map<std::string, std::size_t, std::less<>> index;
  std::size_t digest = 0;  // of its text and its ancestors', so that a reload can tell a change

  // Resolved when the map loads; see roles.hpp.
  std::array<std::vector<std::size_t>, static_cast<std::size_t>(Role::hazard) + 1> by_role;
  std::vector<Channel> channels;
  std::vector<std::size_t> alarms;
  std::vector<std::size_t> main_temperatures;
  std::vector<std::size_t> compressors;  // the most direct points that are 0 while one rests

  const std::vector<std::size_t>& with(Role role) const { return by_role.at(static_cast<std::size_t>(role)); }
  bool cools() const { return equipment != Equipment::sensor && equipment != Equipment::meter; }
  // The name, less an instance's number, of the temperature that the unit is judged by. The map may lack it.
  std::string_view main_temperature() const;

  std::optional<std::size_t> index_of(std::string_view point) const;
  const Point* find(std::string_view point) const;
  std::vector<std::string> point_names() const;
  // The readable points of a kind that are called `base`, `base_1`, `base_2` and so on.
  std::vector<std::size_t> instances(std::string_view base, Kind kind) const;
  // The channel that a power command switches; null if it has no `running` status.
  const Channel* channel_of(const Point& power) const;
  // `running_2` for `power_2`.
  std::optional<std::size_t> running_point(const Point& power) const;
};

// `high_pressure` for `high_pressure_2`.
std::string_view without_instance(std::string_view point);
// `_2` for `high_pressure_2`; empty for a point that is not numbered.
std::string_view instance_of(std::string_view point);

}  // namespace cooling::map
