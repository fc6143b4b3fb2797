#include "drivers/agent/unit_reader.hpp"

#include <cmath>
#include <set>
#include <utility>

#include "drivers/map/codec.hpp"

namespace cooling::agent {
namespace {

using snmp::Oid;
using State = Reading::State;

constexpr snmp::WalkLimits survey_limits{5000, std::chrono::minutes(2)};
// Such a table is walked in every poll.
constexpr std::size_t most_counted_rows = 1000;
constexpr int timeouts_for_counted_rows = 10;

snmp::Habits habits_for(const map::Map& map, snmp::Version version) {
  auto habits = map.agent->habits;
  habits.bulk = habits.bulk && version != snmp::Version::v1;
  return habits;
}

// Cards pad their names, and some spell the degree sign in Latin-1.
std::string plain_text(std::string text) {
  text.erase(text.find_last_not_of(std::string_view(" \0", 2)) + 1);
  if (text.starts_with('\xB0')) text.insert(0, "\xC2");
  return text;
}

Reading number_at(const Oid& oid, const snmp::Objects& found) {
  const auto object = found.find(oid);
  if (object == found.end()) return {};
  if (const auto* number = std::get_if<std::int64_t>(&object->second)) return {State::number, *number, *number};
  return {std::holds_alternative<snmp::Absent>(object->second) ? State::absent : State::unread};
}

// To the point's own scale, from a number that is to be multiplied by `factor`.
Reading rescaled(const map::Point& point, Reading reading, double factor) {
  if (is_no_reading(point, static_cast<std::uint64_t>(reading.number))) return reading;
  const double number = static_cast<double>(reading.number) * factor * point.divide;
  if (!(std::abs(number) < 1e18) || factor <= 0) return {State::no_reading};
  return {State::number, std::llround(number), reading.sent};
}

bool has_any_object(const std::vector<Reading>& readings) {
  return std::ranges::any_of(readings, [](const Reading& reading) { return reading.state >= State::no_reading; });
}

// A list without repeats, in the order of first mention.
class OidList {
 public:
  void add(Oid oid) {
    if (known_.insert(oid).second) oids.push_back(std::move(oid));
  }
  std::vector<Oid> oids;

 private:
  std::set<Oid> known_;
};

}  // namespace

UnitReader::UnitReader(snmp::Channel& channel, const map::Map& map, Oid address, snmp::Version version,
                       Duration timeout, Duration survey_interval)
    : map_(map),
      bases_(map.agent->bases),
      address_(std::move(address)),
      reader_(channel, habits_for(map, version), timeout),
      timeout_(timeout),
      survey_interval_(survey_interval) {
  for (const auto& point : map.points) {
    for (const auto& object : point.objects) {
      if (object.is_in_named_row()) in_named_rows_.push_back(&object);
      if (object.row.empty() && !point.optional) reader_.expect(whole(object.oid));
    }
  }
}

Oid UnitReader::whole(const Oid& oid, const Oid& row) const {
  return snmp::joined(map::whole_oid(bases_[base_], oid, address_), row);
}

bool UnitReader::holds(const map::Cell& cell, const snmp::Value& value) const {
  if (const auto* text = std::get_if<std::string>(&value))
    return std::ranges::count(cell.values, snmp::Value(plain_text(*text))) > 0;
  const auto* oid = std::get_if<Oid>(&value);
  return std::ranges::any_of(cell.values, [&](const snmp::Value& own) {
    const auto* root = std::get_if<Oid>(&own);
    return oid != nullptr && root != nullptr ? snmp::is_under(*oid, snmp::joined(bases_[base_], *root)) : own == value;
  });
}

std::optional<bool> UnitReader::matches(const map::Object& object, const map::Cell& cell, const Oid& row,
                                        const snmp::Objects& found) const {
  const auto value = found.find(whole(object.column(cell.column), row));
  return value == found.end() ? std::nullopt : std::optional(holds(cell, value->second));
}

std::optional<bool> UnitReader::is_its_row(const map::Object& object, const Oid& row,
                                           const snmp::Objects& found) const {
  std::optional all = true;
  for (const auto& cell : object.row) {
    const auto match = matches(object, cell, row, found);
    if (match == false) return false;
    if (!match) all.reset();
  }
  return all;
}

std::vector<Reading> UnitReader::read(bool probe_first) {
  if (reader_.lost()) forget_survey();
  reader_.begin_round();
  if (probe_first && !reader_.probe()) return std::vector<Reading>(map_.points.size());
  auto readings = read_under_base();
  for (std::size_t tried = 1; tried < bases_.size() && !has_any_object(readings) && !reader_.lost(); ++tried) {
    base_ = (base_ + 1) % bases_.size();
    rows_.clear();
    forget_survey();
    readings = read_under_base();
  }
  return readings;
}

std::vector<Reading> UnitReader::read_whole() {
  auto readings = read();
  for (std::size_t round = 0; round < map_.points.size() && reader_.has_put_off(); ++round) readings = read();
  return readings;
}

std::vector<Reading> UnitReader::read_under_base() {
  const auto has_row = [this](const map::Object* object) { return rows_.contains(object) && rows_.at(object); };
  if (reader_.now() >= next_survey_ && !std::ranges::all_of(in_named_rows_, has_row)) survey();
  auto found = reader_.get(wanted());
  if (has_shifted(found)) {
    forget_survey();
    survey();
    found = reader_.get(wanted());
  }
  Tables tables;
  std::vector<Reading> readings;
  readings.reserve(map_.points.size());
  for (const auto& point : map_.points) {
    auto& reading = readings.emplace_back(Reading{State::absent});
    for (const auto& object : point.objects) {
      if (reading.state != State::absent) break;
      reading = object.count ? count_rows(object, found, tables) : reading_of(point, object, found);
      reading.is_fallback = &object != &point.objects.front();
    }
  }
  return readings;
}

// Walks the first column that names a row, and asks for the other ones only where that fits.
void UnitReader::survey() {
  Tables tables;
  snmp::Objects found;
  OidList others;
  std::multimap<const map::Object*, Oid> candidates;
  for (const auto* object : in_named_rows_) {
    const auto column = whole(object->column(object->row.front().column));
    if (!tables.contains(column)) tables[column] = reader_.walk(column, survey_limits);
    for (const auto& [row, value] : tables[column].rows) {
      if (!holds(object->row.front(), value) || column.size() + row.size() > snmp::longest_oid) continue;
      candidates.emplace(object, row);
      found[snmp::joined(column, row)] = value;
      for (std::size_t i = 1; i < object->row.size(); ++i)
        others.add(whole(object->column(object->row[i].column), row));
    }
  }
  found.merge(reader_.get(others.oids));
  rows_.clear();
  for (const auto* object : in_named_rows_) {
    bool certain = tables[whole(object->column(object->row.front().column))].whole;
    std::vector<Oid> rows;
    for (auto [each, end] = candidates.equal_range(object); each != end; ++each) {
      const auto match = is_its_row(*object, each->second, found);
      certain = certain && match.has_value();
      if (match == true) rows.push_back(each->second);
    }
    // Of two rows with one name, neither is known to be the point's.
    if (rows.size() == 1) rows_[object] = rows.front();
    if (rows.empty() && certain) rows_[object] = std::nullopt;
  }
  plan_survey();
}

// A card that has just started fills its tables bit by bit, so the pauses begin short and grow.
void UnitReader::plan_survey() {
  bool is_short = rows_.size() < in_named_rows_.size();
  for (const auto& [object, row] : rows_) {
    if (row) expected_rows_.insert(object);
    is_short = is_short || (!row && expected_rows_.contains(object));
  }
  is_short = is_short || expected_rows_.empty();
  const auto now = reader_.now();
  short_since_ = is_short ? std::optional(short_since_.value_or(now)) : std::nullopt;
  next_survey_ = now + (is_short ? std::min(now - *short_since_, survey_interval_) : survey_interval_);
}

void UnitReader::forget_survey() {
  short_since_.reset();
  next_survey_ = TimePoint::min();
}

// The names of the rows come after all values, so that they show any shift of a table up to then.
std::vector<Oid> UnitReader::wanted() const {
  OidList list;
  const auto add_scalars = [&](const map::Point& point) {
    for (const auto& object : point.objects) {
      if (object.count || object.row.empty()) list.add(whole(object.count.value_or(object.oid)));
    }
  };
  // What a unit may lack comes later, since a slow card takes long over that.
  for (const bool optional : {false, true}) {
    for (const auto& point : map_.points) {
      if (point.optional == optional) add_scalars(point);
    }
  }
  for (const auto* object : in_named_rows_) {
    const auto row = rows_.find(object);
    if (row == rows_.end() || !row->second) continue;
    list.add(whole(object->oid, *row->second));
    for (const auto& column : {object->divisor_column, object->scale_column}) {
      if (column) list.add(whole(object->column(*column), *row->second));
    }
    for (const auto& cell : object->except) list.add(whole(object->column(cell.column), *row->second));
  }
  for (const auto* object : in_named_rows_) {
    const auto row = rows_.find(object);
    if (row == rows_.end() || !row->second) continue;
    for (const auto& cell : object->row) list.add(whole(object->column(cell.column), *row->second));
  }
  return std::move(list.oids);
}

bool UnitReader::has_shifted(const snmp::Objects& found) const {
  return std::ranges::any_of(rows_, [&](const auto& entry) {
    return entry.second && !is_its_row(*entry.first, *entry.second, found).value_or(true);
  });
}

Reading UnitReader::reading_of(const map::Point& point, const map::Object& object, const snmp::Objects& found) const {
  Oid row;
  if (object.is_in_named_row()) {
    const auto known = rows_.find(&object);
    if (known == rows_.end()) return {};
    if (!known->second) return {State::absent};
    row = *known->second;
    if (is_its_row(object, row, found) != true) return {};
  }
  const auto reading = number_at(whole(object.oid, row), found);
  if (reading.state != State::number) return reading;
  for (const auto& cell : object.except) {
    const auto match = matches(object, cell, row, found);
    if (match != false) return {match ? State::no_reading : State::unread};
  }
  const auto column = object.divisor_column ? object.divisor_column : object.scale_column;
  if (!column) return object.divide ? rescaled(point, reading, 1 / *object.divide) : reading;
  const auto scale = number_at(whole(object.column(*column), row), found);
  if (scale.state != State::number) return {scale.state == State::absent ? State::no_reading : State::unread};
  const auto size = static_cast<double>(scale.number);
  if (object.divisor_column) return rescaled(point, reading, size > 0 ? 1 / size : 0);
  return rescaled(point, reading, size < 0 ? -1 / size : size);
}

// A row that matches counts whatever else has failed. None is 0 only if no row can have been missed.
Reading UnitReader::count_rows(const map::Object& object, const snmp::Objects& found, Tables& tables) {
  const auto& name = object.row.front();
  const auto column = whole(object.column(name.column));
  if (!tables.contains(column))
    tables[column] = reader_.walk(column, {most_counted_rows, timeouts_for_counted_rows * timeout_});
  const auto& table = tables[column];
  for (const auto& [row, value] : table.rows) {
    if (!holds(name, value)) continue;
    OidList cells;
    for (const auto& cell : object.except) cells.add(whole(object.column(cell.column), row));
    if (!object.except.empty()) cells.add(snmp::joined(column, row));
    const auto more = reader_.get(cells.oids);
    const auto excepts = [&, &index = row](const map::Cell& cell) {
      return matches(object, cell, index, more) == true;
    };
    if (std::ranges::none_of(object.except, excepts)) return {State::number, 1, 1};
    if (is_its_row(object, row, more) != true) return {};
  }
  const auto count = number_at(whole(*object.count), found);
  if (count.state != State::number) return table.rows.empty() ? count : Reading{};
  return table.whole && std::cmp_greater_equal(table.rows.size(), count.number) ? Reading{State::number, 0} : Reading{};
}

}  // namespace cooling::agent
